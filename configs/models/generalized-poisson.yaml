# The generalized Poisson law fitted to Table 4.1 of Hassan and Herman, and a study of both estimators.
# Known answer: the Bayes estimate is 0.50354 and the classical one 0.49358. The exact efficiency is 105.07.
model: generalized-poisson
name: Overdispersed counts

frequencies: [124, 43, 21, 10, 2]   # of 0, 1, 2, 3 and 4; or `counts`, or `data` with a `column`
dispersion: 0.4
prior: {rate: 5, shape: 5}
pool_from: 3                        # the last class of the test is "3 or more"

study:
  true_rate: 0.5
  sample_size: 200
  replications: 2000
  seed: 1
