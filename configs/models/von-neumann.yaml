# A made-up economy of two goods and three rival activities, each of which makes both. The third never pays.
# Known answer: growth and interest factor 1.552786; intensities (0.381966, 0.618034, 0);
# prices (0.381966, 0.618034). The printed Theorem 2 fails here: no eigenvalue gives the growth factor.
model: von-neumann
name: Two goods, three activities

goods: [grain, iron]
activities: [farming, smelting, workshop]

inputs:                           # goods × activities: what a unit of each activity uses
  - [2, 1, 3]
  - [1, 3, 2]
outputs:                          # what it yields a period later; leave out for a Leontief system
  - [4, 1, 3]
  - [1, 5, 3]

trial_intensities: [1, 1, 1]      # how fast could this pattern grow?
