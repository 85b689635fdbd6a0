# yaml-language-server: $schema=economy.schema.json
#
# The smallest economy that shows the whole core of the format: plants, an investment, trade and a constraint.
# The best plan earns 129.541111 of foreign exchange. One more unit of labour is worth 0.777778 in 1966,
# 0.654921 in 1967 and 1968, and nothing in 1969, when the new works leave workers to spare.

name: Two sectors
periods: [1966, 1967, 1968, 1969]

# Wherever an amount can change over time, write a list with one entry a period, or one number for them all.
resources:
  labour: [100, 101, 102, 103]

final_demand:
  industry: [50, 53, 56, 60]
  farming: 35

# A sector supplies the product that bears its name. To keep one in a file of its own, write
# "industry: industry.yaml".
sectors:
  industry:
    plants:
      old works:
        capacity: [110, 105, 100, 95]
        inputs: {industry: 0.2, farming: 0.1, labour: 0.55}   # to make one unit
        import_cost: 0.05             # imported materials, in foreign exchange a unit
    investments:
      new works:
        limit: 60                     # the two starts share this much capacity
        starts: [1966, 1967]
        output: [0, 0.6, 1]           # nothing in its first year, 60% in its second, then in full
        build: {industry: [0.5, 0.1], labour: [0.1]}          # for a unit of capacity, in its first years
        build_import_cost: [0.1]
        inputs: {industry: 0.15, farming: 0.08, labour: 0.3}
        import_cost: 0.04
    exports:
      west: {price: 1.0, limit: 20}
      east: {price: 0.8, limit: 40}
    imports:
      west: {price: 1.3, limit: 30}
    constraints:
      ore:                            # both works draw on one mine, which must last the four years
        terms: {old works: 1, new works: 1.2}
        at_most: 500
  farming:
    plants:
      good land: {capacity: 40, inputs: {industry: 0.15, labour: 0.5}}
      poor land: {capacity: 40, inputs: {industry: 0.2, labour: 0.9}}
    exports:
      west: {price: 0.9, limit: 15}
    imports:
      overseas: {price: 1.4}          # as much as the country cares to buy
