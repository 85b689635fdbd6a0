# Hungary's output from 1965 if all that is not consumed is invested, by derivatives and by yearly steps.
# Known answer: with the linear trend, output in 1985 is 6,416 in continuous time and 4,075 in discrete time.
# Of the worst projection's error in 1975, 37.07% is due to continuous time and 50.58% to the trend.
#
# The article prints its results and not its parameters. These were fitted to its 60 printed figures.
model: one-sector-leontief
name: Hungary from 1965, in one sector

input_coefficient: 0.6            # current inputs for each unit of output
capital_coefficient: 1.571871     # capital for each unit of extra output; either may be a list by year
initial_output: 544.2954
base_year: 1965
years: 20

final_use:                        # any of these, side by side
  constant: {initial: 171.8752}
  linear: {initial: 171.8752, increment: 8.21968}
  exponential: {initial: 170.022, growth: 0.045451}

# Observed output, and the article's trend value for 1975.
benchmark: {1966: 560, 1967: 603, 1968: 632, 1969: 665, 1970: 711, 1975: 935}
attribution: {trend: exponential}

# To compare other parameters in the benchmark's last year:
# parameter_sets:
#   dearer capital: {capital_coefficient: 1.8}
