# Hungary in 1965 prepares for a more capital-intensive structure by replacing old capital with new.
# The data are from Szepesi and Székely, "Egy dinamikus input-output modell további elemzése", tables 1 and 2.
# Known answer: growth is 5.2841% at the start and 4.6528% after the switch. At intensity 0.34 it is 3.8120%,
# and a quarter of the stock is replaced after 15.755337 years. Foreign trade is the bottleneck.
model: turnpike-transition
name: Hungary 1965, before a change of capital structure

sectors: [industry, agriculture, other, foreign trade, labour]
coefficients:                     # current input of the row's product per unit of the column's
  - [0.41, 0.12, 0.33, 0.84, 0.40]
  - [0.06, 0.35, 0.02, 0.08, 0.12]
  - [0.05, 0.03, 0.07, 0.07, 0.11]
  - [0.10, 0.02, 0.02, 0.00, 0.02]
  - [0.21, 0.27, 0.32, 0.19, 0.20]
capital:                          # capital from the row's sector per unit of the column's output
  - [0.51, 1.30, 5.57, 0.81, 0.74]
  - [0.03, 0.51, 0.01, 0.02, 0.01]
  - [0.10, 0.00, 0.00, 0.05, 0.00]
  - [0.20, 0.14, 0.67, 0.22, 0.01]
  - [0.02, 0.03, 0.03, 0.01, 5.00]
new_capital:                      # the same after the switch
  - [0.60, 1.70, 6.20, 1.10, 0.90]
  - [0.03, 0.48, 0.01, 0.02, 0.01]
  - [0.15, 0.00, 0.00, 0.02, 0.01]
  - [0.17, 0.13, 0.62, 0.22, 0.01]
  - [0.05, 0.04, 0.05, 0.03, 5.61]
actual_shares: [46, 11, 7, 9, 27]
total_output: 100

replacement_intensity: [0.09, 0.2, 0.34, 0.54, 0.79]
replaced_share: 0.25              # of the opening stock, before the switch

least_growth: 0.03                # allows an intensity of up to 0.670355
least_intensity: 0.05             # the best intensity is sought from here

productivity_feedback: {strength: 1, labour_sector: labour}
