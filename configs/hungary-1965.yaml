# yaml-language-server: $schema=economy.schema.json
#
# Hungary's five years from 1966, planned from its 1965 input-output table by fictitious play.
# The best plan is worth 504.519567, in net foreign exchange plus the new capacity left at the end.
#
# [published] marks figures from tables 1 to 3 of György Szepesi and Béla Székely, "Egy dinamikus input-output
# modell további elemzése" (Szigma, 1972). [derived] is arithmetic on them. [assumed] is our own choice, made
# for illustration: this is not the plan that Hungary had.
#
# Amounts are at 1965 prices. The article gives each row's share of total output, and we call that total 1,000:
# industry 460, agriculture 110, other 70, foreign trade 90 and labour 270 [published].

name: Hungary 1965
periods: [1966, 1967, 1968, 1969, 1970]

solve: {method: fictitious-play, gap: 0.01}

resources:
  # The three sectors used 0.21 x 460 + 0.27 x 110 + 0.32 x 70 = 148.7 in 1965 [derived].
  # Numbers and skill together add 4% a year [assumed].
  labour: [154.6, 160.8, 167.3, 174.0, 180.9]

final_demand:
  # Households consumed 0.40, 0.12 and 0.11 for each of the 270 units of labour [published], which is 108,
  # 32.4 and 29.7 [derived]. Consumption grows by 4% a year [assumed].
  industry: [112.3, 116.8, 121.5, 126.3, 131.4]
  agriculture: [33.7, 35.0, 36.4, 37.9, 39.4]
  other: [30.9, 32.1, 33.4, 34.7, 36.1]

# In every sector:
# - `inputs` and `import_cost` of the 1965 plants and of extensions are its column of current coefficients,
#   the foreign trade row being imports [published].
# - `build` and `build_import_cost` are its column of capital coefficients: those of 1965 for an extension, and
#   those foreseen for the next period for modern plant [published].
# - Capacity is the output of 1965 and 5% more. Building takes a year. Modern plant needs a fifth less labour.
#   New capacity keeps 85% of its cost at the end, less 3 points for each year of use [all assumed].
# - The limits on investment, and all prices and limits of trade, are [assumed]. Exports in 1965 were 0.84, 0.08
#   and 0.07 for each of the 90 units of foreign trade [published], or 75.6, 7.2 and 6.3 [derived]. The first
#   tier takes about that much at par, and more can be sold only at a discount.
sectors:
  industry:
    plants:
      plants of 1965:
        capacity: 483
        inputs: &industry {industry: 0.41, agriculture: 0.06, other: 0.05, labour: 0.21}
        import_cost: 0.10
    investments:
      extension:
        limit: 80
        starts: [1966, 1967, 1968, 1969]
        output: [0, 1]
        build: {industry: [0.51], agriculture: [0.03], other: [0.10], labour: [0.02]}
        build_import_cost: [0.20]
        inputs: *industry
        import_cost: 0.10
        terminal_value: [0.63, 0.65, 0.68, 0.71, 0]
      modern plant:
        limit: 60
        starts: [1966, 1967, 1968, 1969]
        output: [0, 1]
        build: {industry: [0.60], agriculture: [0.03], other: [0.15], labour: [0.05]}
        build_import_cost: [0.17]
        inputs: {<<: *industry, labour: 0.168}
        import_cost: 0.10
        terminal_value: [0.73, 0.76, 0.79, 0.82, 0]
    exports:
      established markets: {price: 1.0, limit: [79, 82, 85, 88, 92]}
      new markets: {price: 0.9, limit: 100}
    imports:
      world: {price: 1.25, limit: 40}

  agriculture:
    plants:
      farms of 1965:
        capacity: 115.5
        inputs: &agriculture {industry: 0.12, agriculture: 0.35, other: 0.03, labour: 0.27}
        import_cost: 0.02
    investments:
      extension:
        limit: 20
        starts: [1966, 1967, 1968, 1969]
        output: [0, 1]
        build: {industry: [1.30], agriculture: [0.51], labour: [0.03]}
        build_import_cost: [0.14]
        inputs: *agriculture
        import_cost: 0.02
        terminal_value: [1.45, 1.50, 1.56, 1.62, 0]
      modern farms:
        limit: 15
        starts: [1966, 1967, 1968, 1969]
        output: [0, 1]
        build: {industry: [1.70], agriculture: [0.48], labour: [0.04]}
        build_import_cost: [0.13]
        inputs: {<<: *agriculture, labour: 0.216}
        import_cost: 0.02
        terminal_value: [1.72, 1.79, 1.86, 1.93, 0]
    exports:
      established markets: {price: 1.0, limit: 8}
      new markets: {price: 0.85, limit: 15}
    imports:
      world: {price: 1.25, limit: 10}

  other:
    plants:
      transport, trade and services of 1965:
        capacity: 73.5
        inputs: &other {industry: 0.33, agriculture: 0.02, other: 0.07, labour: 0.32}
        import_cost: 0.02
    investments:
      extension:
        limit: 20
        starts: [1966, 1967, 1968, 1969]
        output: [0, 1]
        build: {industry: [5.57], agriculture: [0.01], labour: [0.03]}
        build_import_cost: [0.67]
        inputs: *other
        import_cost: 0.02
        terminal_value: [4.58, 4.77, 4.96, 5.15, 0]
      modern services:
        limit: 10
        starts: [1966, 1967, 1968, 1969]
        output: [0, 1]
        build: {industry: [6.20], agriculture: [0.01], labour: [0.05]}
        build_import_cost: [0.62]
        inputs: {<<: *other, labour: 0.256}
        import_cost: 0.02
        terminal_value: [5.02, 5.23, 5.44, 5.64, 0]
    exports:
      established markets: {price: 1.0, limit: 7}
    imports:
      world: {price: 1.5, limit: 3}
