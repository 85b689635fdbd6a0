# From household budgets to demand, to a plan, to its stress test. All numbers are invented.
# The best plan earns 39.310149 of foreign exchange. `planner stress` on its run shows where it could fall short.

name: Households
periods: [1966, 1967, 1968, 1969, 1970]

household_demand: demand.yaml     # fitted when this file is read, and added to final demand
final_demand:                     # government and other final uses, in billions
  industry: 10
  services: [20, 20.5, 21, 21.5, 22]

resources:
  labour: [150, 151, 152, 153, 154]

sectors:
  farming:
    plants:
      good land: {capacity: 45, inputs: {farming: 0.12, industry: 0.12, energy: 0.03, labour: 0.45}}
      poor land: {capacity: 35, inputs: {farming: 0.15, industry: 0.16, energy: 0.04, labour: 0.75}}
    exports:
      west: {price: 0.95, limit: 12}
    imports:
      overseas: {price: 1.35}
  industry:
    plants:
      old works:
        capacity: [190, 188, 186, 184, 182]
        inputs: {farming: 0.08, industry: 0.22, energy: 0.10, services: 0.06, labour: 0.28}
        import_cost: 0.06
    investments:
      new works:
        limit: 60
        starts: [1966, 1967, 1968]
        output: [0, 0.7, 1]
        build: {industry: [0.5, 0.1], services: [0.1], labour: [0.1]}
        inputs: {farming: 0.07, industry: 0.18, energy: 0.07, services: 0.05, labour: 0.17}
        import_cost: 0.05
    exports:
      west: {price: 1.0, limit: 20}
      east: {price: 0.85, limit: 40}
    imports:
      west: {price: 1.3}
  energy:
    plants:
      coal: {capacity: 42, inputs: {industry: 0.15, energy: 0.08, services: 0.04, labour: 0.30}}
    imports:
      oil: {price: 1.2}
  services:
    plants:
      trade and transport: {capacity: 110, inputs: {industry: 0.10, energy: 0.06, services: 0.08, labour: 0.55}}
