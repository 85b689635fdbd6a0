# A plan made from average coefficients orders too little on average. Each of these made-up ones may be off by half.
# Known answer: planned output (175, 133.333333); mean output at least (177.969907, 136.114198),
# and exactly (178.230356, 136.368330). The simulation gives (178.114701, 136.315784).
model: stochastic-leontief
name: Two sectors with uncertain coefficients

sectors: [industry, farming]
coefficients:                     # the row's product per unit of the column's; or `table:` and a published table
  - [0.2, 0.3]
  - [0.4, 0.1]
final_demand: [100, 50]

uncertainty:                      # one law for all cells; a list gives cells, rows or columns their own
  law: uniform
  half_width: 0.5
  relative: true                  # a share of each coefficient

simulation: {draws: 100000, seed: 1977}

what_if:                          # 15% more industrial goods per unit of farm output
  input: industry
  sector: farming
  change: 0.15
  relative: true
