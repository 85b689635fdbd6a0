# How do households split their spending? Twelve invented years, drawn with noise from a linear expenditure system.
# Known answer: subsistence (19.3641, 4.82052, 2.28434) and marginal shares (0.203326, 0.299074, 0.497600);
# at an income of 200, a household buys (39.8575, 24.4796, 22.0818).
model: consumer-demand
name: Three goods over twelve years

system: linear-expenditure
compare: all                      # fit the other systems too, and rank them

data:                             # or the path of a CSV or xlsx file with these columns
  year: [1960, 1961, 1962, 1963, 1964, 1965, 1966, 1967, 1968, 1969, 1970, 1971]
  food price: [1.00, 0.97, 1.07, 1.05, 1.14, 1.22, 1.05, 1.21, 1.29, 1.26, 1.21, 1.31]
  clothing price: [2.04, 1.96, 2.24, 2.13, 1.95, 1.91, 1.94, 1.96, 2.14, 2.18, 2.14, 2.40]
  durables price: [3.92, 3.71, 3.83, 4.04, 3.91, 3.78, 3.41, 3.94, 3.22, 3.85, 3.55, 3.58]
  food quantity: [31.9, 34.4, 32.5, 34.6, 34.6, 34.3, 38.0, 36.9, 38.4, 37.4, 42.4, 40.8]
  clothing quantity: [14.0, 15.9, 14.0, 15.8, 17.7, 18.8, 19.5, 20.9, 21.7, 19.9, 24.2, 22.2]
  durables quantity: [10.2, 12.1, 11.2, 11.8, 13.1, 14.2, 16.0, 15.5, 21.2, 16.6, 21.5, 21.6]
label: year

forecast:
  periods: [1972]
  prices: {food: 1.5, clothing: 2.3, durables: 3.8}
  income: 200                     # all that a household spends

plan:                             # what ten households need of the products of two sectors
  periods: [1972, 1973, 1974]
  consumers: 10
  spending: [2000, 2100, 2200]
  product_prices: {farming: 1, industry: 2}
  bridge:                         # the amount of each product in a unit of each good
    farming: {food: 0.9, clothing: 0.5, durables: 0.2}
    industry: {food: 0.3, clothing: 0.9, durables: 1.8}
