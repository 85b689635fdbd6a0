name: Two sectors
periods: [1966, 1967, 1968, 1969]
resources:
  labour: [100, 101, 102, 103]
final_demand:
  industry: [50, 53, 56, 60]
  farming: 35
sectors:
  industry:
    plants:
      old works:
        capacity: [110, 105, 100, 95]
        inputs: {industry: 0.2, farming: 0.1, labour: 0.55}
        import_cost: 0.05
    investments:
      new works:
        limit: 60
        starts: [1966, 1967]
        output: [0, 0.6, 1]
        build:
          industry: [0.5, 0.1]
          labour: [0.1]
        build_import_cost: [0.1]
        inputs: {industry: 0.15, farming: 0.08, labour: 0.3}
        import_cost: 0.04
    exports:
      west: {price: 1.0, limit: 20}
      east: {price: 0.8, limit: 40}
    imports:
      west: {price: 1.3, limit: 30}
    constraints:
      ore:
        terms: {old works: 1, new works: 1.2}
        at_most: 500
  farming:
    plants:
      good land:
        capacity: 40
        inputs: {industry: 0.15, labour: 0.5}
      poor land:
        capacity: 40
        inputs: {industry: 0.2, labour: 0.9}
    exports:
      west: {price: 0.9, limit: 15}
    imports:
      overseas: {price: 1.4}
