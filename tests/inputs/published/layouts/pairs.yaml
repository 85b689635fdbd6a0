# Use tables, each with its make or supply table. See national.py.
united states, make and use:
  total flows: true
  titles: ["The Use of Commodities by Industries, Before Redefinitions (Producers' Prices)", Millions of dollars]
  corner: IOCode|Name
  nothing: "..."
  sectors: &bea [111CA|Farms, 211|Oil and gas extraction, 22|Utilities, 42|Wholesale trade, HS|Housing,
                 GSLG|State and local general government]
  columns:
    Sum of Intermediate Selected: sectors
    Intermediate Not Selected: 0*sectors
    Total Intermediate: sectors
    F010|Personal consumption expenditures: households charities
    F02E|Nonresidential private fixed investment in equipment: 0.8*fixed
    F030|Change in private inventories: stocks valuables
    F040|Exports of goods and services: exports
    F050|Imports of goods and services: bought
    "F06C|Federal national defense: Consumption expenditures": government
    "F06S|Federal national defense: Gross investment in structures": 0.2*fixed
    Sum of Final Uses (GDP) Selected: final bought
    Sum of Final Uses (GDP) Not Selected: 0*final
    Total Final Uses (GDP): final bought
    Total Commodity Output: sectors final bought
  rows:
    Sum of Intermediate Selected: sectors imported
    Intermediate Not Selected: 0*sectors
    Total Intermediate: sectors imported
    V001|Compensation of employees: pay
    V002|Taxes on production and imports, less subsidies: tax levies
    V003|Gross operating surplus: wear profit
    Sum of Value Added Selected: tax income
    Sum of Value Added Not Selected: 0*income
    Total Value Added: tax income
    Total Industry Output: output
  notes: ["Note. Detail may not add to total due to rounding."]
  make:
    supply: true
    nothing: "..."
    corner: IOCode|Name
    sectors: *bea
    columns: {Total Industry Output: sectors}
    rows: {Total Commodity Output: made}

united states, supply and use:
  total flows: true
  sectors: *bea
  columns: {T001|Total Intermediate: sectors, F010|Personal consumption expenditures: households charities,
            F02S|Structures: fixed, F030|Change in private inventories: stocks valuables,
            F040|Exports of goods and services: exports, F10C|State and local: government,
            T019|Total use of products: sectors final}
  rows:
    T005|Total intermediate inputs: sectors imported
    V001|Compensation of employees: pay
    T00OTOP|Other taxes on production: 1.2*levies tax
    "T00OSUB|Less: Other subsidies on production": 0.2*levies
    V003|Gross operating surplus: wear profit
    VABAS|Value added (basic value): tax income
    T018|Total industry output (basic value): output
    "T00TOP|Plus: Taxes on products and imports": 2*tax
    "T00SUB|Less: Subsidies on products": 0.3*tax
    VAPRO|Value added (producer value): 2.7*tax income
  make:
    supply: true
    sectors: *bea
    columns: {T007|Total Commodity Output: sectors, MCIF|Imports: -1.01*bought,
              MADJ|CIF/FOB adjustments on imports: 0.01*bought,
              T013|Total product supply (basic value): sectors -1*bought,
              T016|Total product supply (purchaser prices): sectors -1*bought}
    rows: {T017|Total industry supply: made}

eurostat, supply and use:
  total flows: true
  sector rows: &products [CPA_A01, CPA_C10-12, CPA_D, CPA_L68B, CPA_P, CPA_T]
  sector columns: &industries [A01, C10-12, D, L68B, P, T]
  decimals: 1
  columns: {TOTAL: sectors, P3_S13: government, P3_S14: households, P3_S15: charities, P3: consumption,
            P51G: fixed, P5M: stocks valuables, P5: capital, P6_B0: near, P6_D0: far, P6: exports, TFU: final,
            TU: sectors final}
  rows: {TOTAL: sectors imported, D21X31: tax, P2_ADJ: inputs, D1: pay, D11: wages, B1G: income, P1: output}
  make:
    supply: true
    sector rows: *products
    sector columns: *industries
    decimals: 1
    columns: {TOTAL: sectors, P7_B0: -0.7*bought, P7_D0: -0.3*bought, P7_U2: -0.4*bought, P7_U3: -0.6*bought,
              P7: -1*bought, TS_BP: sectors -1*bought}
    rows: {TOTAL: made, P1: made, P11: 0.8*made}
