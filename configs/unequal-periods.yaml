# yaml-language-server: $schema=economy.schema.json
#
# Two single years and then a period of three, with a terminal value for capacity that outlives the plan.
# The best plan is worth 95.982651. Without the terminal value, nothing would be started in the last period.

name: Unequal periods
periods: [1966, 1967, 1968-70]
period_lengths: [1, 1, 3]         # amounts are still for one year, whatever the period's length
discount_rate: 0.08

resources:
  labour: [40, 41, 43]

final_demand:
  coal: [20, 21, 23]
  power: [15, 17, 21]

sectors:
  coal:
    plants:
      open pit: {capacity: 35, deposit: 110, inputs: {power: 0.05, labour: 0.3}}   # 110 in all five years
      deep mine: {capacity: 40, inputs: {power: 0.1, labour: 0.8}}
    exports:
      world: {price: 0.9, limit: 15}
    imports:
      world: {price: 1.3}
  power:
    plants:
      old station: {capacity: 22, inputs: {coal: 0.7, labour: 0.2}}
    investments:
      new station:
        limit: 40
        output: [0, 0.5, 1]       # ages are in years too, so a start in 1968 averages 0.5 over its period
        build: {labour: [0.3, 0.2]}
        build_import_cost: [1.2, 0.6]
        inputs: {coal: 0.4, labour: 0.1}
        terminal_value: [1.2, 1.3, 2.0]   # of a unit of capacity at the end of 1970, by period of start
    exports:
      grid: {price: 1.1, limit: [10, 12, 25]}
    imports:
      grid: {price: 1.6, limit: 10}
