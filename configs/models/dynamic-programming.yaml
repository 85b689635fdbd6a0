# The article's linear-quadratic example: keep both a stock and its use small, at a discount of a half.
# Known answer: every method uses 0.414214 (√2 − 1) of the stock, and the value's coefficient is 1.414214 (√2).
# Value iteration gives 1.000, 1.333, 1.400, 1.412, 1.414.
model: dynamic-programming
name: A linear-quadratic regulator

# A period's reward is (stock_weight · stock^exponent + use_weight · use^exponent) / exponent.
# Below 1 it is maximised, and 0 means logarithms. Above 1 it is a cost.
exponent: 2
stock_weight: 1
use_weight: 1
discount_factor: 0.5

# next stock = carry_over · stock + productivity · stock^elasticity − depletion · use
carry_over: 1
depletion: 1

initial_stock: 1
periods: 10

# For growth with capital that lasts, which has no closed form and a steady state of 2.62575, write instead:
#   exponent: 0, stock_weight: 0, discount_factor: 0.95, carry_over: 0.9, productivity: 1, elasticity: 0.3
