# Six ways to finance a young, made-up pension system whose outlays rise towards 30% of earnings.
# Known answer: the level premium is 21.8182%, and builds a reserve of 183.4339 in ten years.
# A rate that only lasts the first ten years is 8.9402%.
model: pension-financing
name: A maturing pension system

# Each pair is [amount, growth]: amount·exp(growth·t), t years after the first boundary.
# A flow may also be {yearly: [100, 102, ...], tail_growth: 0.02}.
contribution_base: [[100, 0.02]]
outlays: [[30, 0.02], [-30, -0.06]]
new_pensions_value: [[21.818181818182, 0.02]]

force_of_interest: 0.05
opening_reserve: 0
boundaries: [0, 10, 20, 30, 40]   # four cover periods

reserve_ratio: 2     # end each period with two years' outlays in hand
balance_ratio: 0.5   # or end it spending half of the interest
