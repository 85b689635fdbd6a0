# Two made-up sectors whose investments take two years: first as a closed model, then as freer plans.
# Known answer: the growth factor is 1.071173. The largest positive root, 2.670431, has a negative output.
# The balanced path scores 208.997492, and the calibrated plan 250.499118, or 211.978220 if no output may fall.
model: long-range-series
name: Two sectors with two years of construction

sectors: [industry, farming]
labour_kinds: [workers, engineers]

structure:                                # a row is used per unit of a column
  current_inputs: [[0.35, 0.20], [0.10, 0.25]]
  fixed_capital: [[1.2, 1.0], [0.3, 0.6]]
  inventories: [[0.10, 0.05], [0.05, 0.10]]
  scrapping_rates: [[0.05, 0.05], [0.02, 0.02]]
  construction_shares:
    - [[0.6, 0.6], [0.5, 0.5]]            # paid in the year of commissioning
    - [[0.4, 0.4], [0.5, 0.5]]            # paid the year before

  imported_current_inputs: [[0.08, 0.04]] # the imported part of the same, by kind of import
  imported_fixed_capital: [[0.2, 0.1]]
  imported_inventories: [[0.02, 0.01]]
  imported_scrapping_rates: 0.05          # a number stands for every entry
  imported_construction_shares: [0.7, 0.3]
  imported_consumption: 0.1

  import_content: [[0.8], [0.2]]
  export_content: [[0.6], [0.4]]
  consumption_content: [[0.45], [0.55]]
  exports_per_import: 1.05
  labour_inputs: [[0.20, 0.30], [0.05, 0.04]]
  earned_consumption: [[0.8, 1.4]]

  untied_imports: 0.05                    # shares that no other activity calls for
  untied_exports: 0.04
  untied_labour: [0.1, 0.2]
  untied_consumption: 0.15

forward: {outputs: [[55, 45], [57, 47]], years: 5}      # from years 1 and 2
backward: {outputs: [[70, 50], [73, 52]], years: 6}     # from years 5 and 6

plan: {horizon: 6, total_output: 100}     # all else is calibrated to the balanced path

strategies:                               # each says what differs from the plan
  no decline: {no_decline: true}
  substitutes: {substitutes: [{balance: output}]}
  technical progress:
    no_decline: true
    drift:                                # yearly factors
      current_inputs: [0.99, 0.995]
      fixed_capital: [0.99, 1]
      inventories: 0.98
      import_substitution: 0.99
      export_earnings: 1.005
      productivity: [1.03, 1.02]
      earned_share: 0.995
  impatient: {consumption_factor: 1.2}    # infeasible, and the result names the conflict
