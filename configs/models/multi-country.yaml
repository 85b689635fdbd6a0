# Two countries with two sectors each, one rouble partner and the dollar market.
# Known answer: at these weights the objective is 143.1701, final use is 88.98 and 224.46, and north runs a
# surplus of 21.71 at shadow prices. With `form: linear` the objective is 140.84115.
model: multi-country
name: Two countries with imperfect substitutes

form: ces
sectors: [machines, food]
rouble_partners: [east]
weights: [0.6, 0.4]   # or `balances: [0, 0]`, to find the weights at which neither country is in deficit

countries:
  north:
    activities: [engineering, farming]
    resources: [labour, plant]
    net_outputs: [[1, -0.2], [-0.1, 1]]   # sectors × activities; inputs are negative
    resource_use: [[1, 2], [1, 0]]
    stocks: [200, 120]
    basket: [0.5, 0.5]
    sources:                              # sectors × (home, south, east)
      base_year: [[60, 10, 5], [40, 20, 5]]
      rates: [[1, 0.8, 2], [1, 0.6, 2]]   # a flow's value at north's prices, per unit
      elasticity: [3, 0.5]
      tiers:                              # for the linear form: sectors × (south, east)
        - {replaces: [[0.8, 2], [0.6, 2]], cap: 0.1}
        - {replaces: [[0.48, 1.2], [0.36, 1.2]], cap: 0.1}
    rouble_imports: {min: 2, max: 10}     # one number stands for every sector and partner
    rouble_exports: {max: 15, prices: 0.5}
    dollar_imports: {prices: 0.6, per_activity: [[0, 0], [0.02, 0.02]], per_final_use: [0, 0.01]}
    dollar_exports: {prices: [0.4, 0.3], max: 10}
  south:
    activities: [engineering, farming]
    resources: [labour, land]
    net_outputs: [[1, -0.1], [-0.3, 1]]
    resource_use: [[2, 1], [0, 1]]
    stocks: [240, 150]
    basket: [0.4, 0.6]
    sources:                              # sectors × (home, north, east)
      base_year: [[50, 20, 5], [90, 10, 5]]
      rates: [[1, 1.5, 3], [1, 1.2, 3]]
      elasticity: [3, 0.5]
      tiers:
        - {replaces: [[1.5, 3], [1.2, 3]], cap: 0.1}
        - {replaces: [[0.9, 1.8], [0.72, 1.8]], cap: 0.1}
    rouble_imports: {min: 2, max: 10}
    rouble_exports: {max: 15, prices: [[0.3], [0.4]]}
    dollar_imports: {prices: 0.4, per_activity: [[0, 0], [0.02, 0.02]], per_final_use: [0, 0.01]}
    dollar_exports: {prices: [0.2, 0.3], max: 10}

sweep:
  weights: [[0.5, 0.5], [0.6, 0.4], [0.7, 0.3]]
