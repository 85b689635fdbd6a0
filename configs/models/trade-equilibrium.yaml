# Simon and Stahl's two countries, whose balanced trade has three equilibria.
# Known answer: welfare (8, 6), (6, 8) and (4, 9), at the first country's weights 1/2, 2/5 and 1/3.
# Without trade they reach (4, 6).
model: trade-equilibrium
name: Three equilibria of balanced trade

goods: [cloth, grain]

countries:
  north:
    resources: [labour]
    resource_use: [[1, 3]]   # per unit of each activity; without `net_inputs`, each activity makes one good
    stocks: [20]
    basket: [2, 1]           # the goods in a unit of welfare; or give `values`, the welfare from each good
  south:
    resources: [labour]
    resource_use: [[2, 1]]
    stocks: [30]
    basket: [1, 3]

balances: [0, 0]   # the deficit that each may run; or give `weights`, and get the balances
scan: 19           # tabulate deficits against weights, to see why there are three
