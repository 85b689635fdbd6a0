# A firm that is rewarded on profit per unit of (3 × wages + assets), with two resources and a compulsory task.
# Known answer: the best index is 0.195, at the levels 20, 10, 40, 0 and 5 and a profit of 390.
# The most profitable plan earns 590, but its index is only 0.173529.
model: profitability-index
name: Index against profit

wage_multiplier: 3

firms:   # name more firms for a group, and link them by shared_resources and shared_tasks
  works:
    activities: [pumps, valves, pipes, boilers, spares]
    contribution: [12, 9, 5, 7, 2]   # revenue less variable cost, per unit
    wages: [2, 3, 2, 4, 1]
    assets: [14, 11, 14, 38, 17]
    limits: [20, 30, 40, 30, 25]
    fixed_cost: 150
    fixed_wages: 40
    fixed_assets: 380
    resources:
      names: [machines, labour]
      per_unit: [[2, 1, 1, 1, 1], [1, 3, 1, 0, 0]]
      amounts: [120, 90]
    tasks:
      names: [state order]
      per_unit: [[0, 0, 1, 1, 2]]
      amounts: [50]

sweep:
  fixed_assets: [0, 380, 1000, 2000, 4000]
  wage_multiplier: [1, 2, 3, 5, 8]
