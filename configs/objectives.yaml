# yaml-language-server: $schema=economy.schema.json
#
# One economy under the four objectives of the paper. Choose with, for example, --set objective=least-labour.
#
#   foreign-exchange    45.635560   net earnings
#   least-labour        81.483231   labour, with trade in balance
#   national-income    168.243448   value added at home prices, plus the gain from trade
#   least-cost          24.650154   wages, plus net spending abroad
#
# The last one prices labour alone: --set objective=least-cost --set "home_prices={labour: 0.6}"

name: Four objectives
periods: [1966, 1967]
objective: foreign-exchange
discount_rate: 0.05               # 1967 counts for 1 / 1.05 of 1966

home_prices: {steel: 1.0, grain: 1.1}

currencies:
  dollar: {at_least: 0}           # without this balance, least labour would import everything

resources:
  labour: 60

final_demand:
  steel: [30, 33]
  grain: 25

sectors:
  steel:
    plants:
      mill: {capacity: 60, inputs: {steel: 0.1, grain: 0.05, labour: 0.6}, import_cost: 0.1}
    investments:
      new mill:
        limit: 20
        starts: [1966]
        output: [0, 1]
        build: {steel: [0.15], labour: [0.05]}
        build_import_cost: [0.05]
        inputs: {steel: 0.1, labour: 0.25}
    exports:
      world: {price: 1.2, limit: 25}
    imports:
      world: {price: 1.5, limit: 10}
  grain:
    plants:
      farms: {capacity: 50, inputs: {steel: 0.1, labour: [0.8, 0.75]}}
    exports:
      world: {price: 0.9, limit: 20}
    imports:
      world: {price: 1.0, limit: 10}
