# yaml-language-server: $schema=economy.schema.json
#
# The paper's model of a single final year: what should stand by 1970, given a budget for building it?
# The best plan earns 32.598000 in that year, and a unit more of the budget is worth 0.356000 a year.

name: Final year
periods: [1970]

resources:
  labour: 70
  investment budget: 60           # for all the years before

final_demand:
  cloth: 40
  fibre: 5

sectors:
  cloth:
    plants:
      old looms: {capacity: 45, inputs: {fibre: 0.4, labour: 1.0}}
    investments:
      new looms: {build: {investment budget: 1.5}, inputs: {fibre: 0.38, labour: 0.5}}
    exports:
      world: {price: 1.5, limit: 40}
  fibre:
    plants:
      flax: {capacity: 15, inputs: {labour: 0.9}}
    investments:
      synthetics: {limit: 12, build: {investment budget: 2}, inputs: {labour: 0.2}, import_cost: 0.15}
    imports:
      cotton: {price: 1.2}

# The planner's own draft, from which the rounds begin. A run folder or its plan.csv would do as well.
start:
  plan:
    cloth: {old looms: 40, new looms: 20, export world: 20}
    fibre: {flax: 15, synthetics: 10, import cotton: 3.6}
