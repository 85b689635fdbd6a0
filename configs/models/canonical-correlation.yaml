# How closely do two outcomes follow three instruments of a plan? The twelve years are invented.
# Known answer: canonical correlations 0.999104 and 0.788422, both significant at 5%;
# the forecast for 1972 is 58.290311 for national income and 19.679425 for consumption.
model: canonical-correlation
name: Instruments and outcomes

explanatory: [investment, imports, credit]
outcomes: [national income, consumption]

data:                             # or the path of a CSV or xlsx file with these columns
  year: [1960, 1961, 1962, 1963, 1964, 1965, 1966, 1967, 1968, 1969, 1970, 1971]
  investment: [10, 12, 13, 15, 16, 18, 21, 22, 24, 27, 28, 30]
  imports: [5, 7, 4, 8, 6, 9, 7, 11, 8, 12, 10, 13]
  credit: [3, 1, 4, 2, 6, 3, 5, 2, 7, 4, 8, 5]
  national income: [20, 25, 23, 30, 28, 36, 36, 43, 40, 51, 47, 55]
  consumption: [9, 8, 13, 10, 12, 15, 14, 13, 19, 16, 18, 20]
label: year

significance: 0.05                # at 0.01 Bartlett's test keeps the first pair alone

forecast:
  year: [1972]
  investment: [32]
  imports: [14]
  credit: [6]
