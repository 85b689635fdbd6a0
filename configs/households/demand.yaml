# Twenty years of household budgets, and what households will need of each sector's product from 1966 to 1970.
# The budgets are invented: drawn with noise from a linear expenditure system with subsistence (14, 3, 6, 2) and
# marginal shares (0.22, 0.17, 0.24, 0.37). The fit finds them to within 2%.
model: consumer-demand
name: Invented household budgets

data: invented-budgets.csv        # price indices (1965 = 1), and a household's spending in thousands
label: year
system: linear-expenditure
compare: [trend, habit, houthakker, double-log, rotterdam]

plan:
  periods: [1966, 1967, 1968, 1969, 1970]
  consumers: [3.00, 3.03, 3.06, 3.09, 3.12]     # millions of households, so that final demand is in billions
  income: [62, 64, 66, 68, 70]                  # what a household spends
  prices:
    food: [1.02, 1.04, 1.06, 1.08, 1.10]
    clothing: [1.00, 0.99, 0.98, 0.97, 0.96]
    housing: 1
    other: 1
  bridge:                         # each product's part in a unit of each good, at the prices of 1965
    farming: {food: 0.55, clothing: 0.05}
    industry: {food: 0.30, clothing: 0.80, housing: 0.25, other: 0.45}
    energy: {housing: 0.35, other: 0.05}
    services: {food: 0.15, clothing: 0.15, housing: 0.40, other: 0.50}
