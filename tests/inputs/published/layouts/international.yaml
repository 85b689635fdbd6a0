# Layouts in the manner of Eurostat, the OECD, WIOD and the Asian Development Bank. See national.py.
eurostat domestic:
  sectors: &cpa [CPA_A01, CPA_C10-12, CPA_D, CPA_L68B, CPA_P, CPA_T]
  decimals: 2
  columns: &eurostat_uses
    {TOTAL: sectors, P3_S13: government, P3_S14: households, P3_S15: charities, P3: consumption, P51G: fixed,
     P52: stocks, P53: valuables, P5M: stocks valuables, P5: capital, P6_B0: near, P6_D0: far,
     P6_U2: 0.6*near, P6_U3: 0.4*near far, P6: exports, TFU: final, TU: sectors final}
  rows: &eurostat_inputs
    {TOTAL: sectors, IMP: imported, D21X31: tax, P2_ADJ: inputs, D1: pay, D11: wages, D29X39: levies, P51C: wear,
     B2A3N: profit, B2A3G: wear profit, B3G: 0.3*profit, B1G: income, P1: output}

eurostat total:
  total flows: true
  sectors: *cpa
  decimals: 2
  columns: *eurostat_uses
  rows: {TOTAL: sectors imported, D21X31: tax, P2_ADJ: inputs, D1: pay, D11: wages, D29X39: levies, P51C: wear,
         B2A3N: profit, B1G: income, P1: output, P7_B0: 0.7*rivals, P7_D0: 0.3*rivals, P7_U2: 0.5*rivals,
         P7_U3: 0.5*rivals, P7: rivals, TS_BP: output rivals}

eurostat domestic with imports by product too:
  sectors: *cpa
  columns: *eurostat_uses
  rows: {<<: *eurostat_inputs, P7: rivals, TS_BP: output rivals}

eurostat with groups among their parts:
  sectors: {CPA_A01: s0, CPA_C10: s1, CPA_C10-12: s1 s2 s3, CPA_C11: s2, CPA_C12: s3, CPA_L: s4 s5,
            CPA_L68: s4 s5, CPA_L68A: s4, CPA_L68B: s5}
  columns: *eurostat_uses
  rows: *eurostat_inputs

eurostat with imputed rents as a part:
  sectors: {CPA_A01: s0, CPA_C10-12: s1, CPA_D: s2, CPA_L68: s3, CPA_L68A: 0.4*s3, CPA_P: s4, CPA_T: s5}
  columns: *eurostat_uses
  rows: *eurostat_inputs

eurostat in words:
  titles: ["Data extracted on 02/03/2024 from [ESTAT]", "Symmetric input-output table at basic prices", ""]
  sectors: ["Products of agriculture, hunting and related services", "Food, beverages and tobacco products",
            "Motion picture, video and television programme production services", Employment services,
            "Imputed rents of owner-occupied dwellings",
            "Services of households as employers; undifferentiated goods produced by households for own use"]
  corner: PRD_AVA (Labels)
  decimals: 1
  columns:
    Total: sectors
    Final consumption expenditure: consumption
    Final consumption expenditure by government: government
    Final consumption expenditure by households: households
    Final consumption expenditure by non-profit organisations serving households (NPISH): charities
    Gross Capital formation: capital
    Gross fixed capital formation: fixed
    Changes in inventories and acquisition less disposals of valuables: stocks valuables
    Changes in inventories: stocks
    Acquisitions less disposals of valuables: valuables
    Exports of goods and services: exports
    Exports to EU Member States: near
    Exports to non-member countries of the EU: far
    Exports to members of the euro area: 0.6*near
    Exports to non-members of the euro area: 0.4*near far
    Total use: sectors final
    Total final use: final
  rows:
    Compensation of employees: pay
    Wages and salaries: wages
    Taxes less subsidies on products: tax
    Other taxes less other subsidies on production: levies
    Consumption of fixed capital: wear
    Operating surplus and mixed income, gross: wear profit
    Added value, gross: income
    Output: output
    Total intermediate consumption /final use: inputs
    Imported products: imported
    Total: sectors
  notes: ["", Special value, ": not available"]

oecd with codes and names in one cell:
  total flows: true
  titles: ["Dataset: Input-Output Tables (IOTs) 2021 ed.", "Unit: US Dollar, Millions"]
  sector rows: ["TTL_01T02: Agriculture", "TTL_10T12: Food products", "TTL_35: Electricity", "TTL_68: Real estate",
                "TTL_84: Public administration", "TTL_97T98: Private households with employed persons"]
  sector columns: ["D01T02: Agriculture", "D10T12: Food products", "D35: Electricity", "D68: Real estate",
                   "D84: Public administration", "D97T98: Private households with employed persons"]
  decimals: 1
  labour: null
  columns:
    "HFCE: Final consumption expenditure of households": 0.9*households
    "NPISH: Final consumption expenditure of non-profit institutions serving households": charities
    "GGFC: Final consumption expenditure of general government": government
    "GFCF: Gross Fixed Capital Formation": fixed
    "INVNT: Changes in inventories": stocks valuables
    "CONS_ABR: Direct purchases abroad by residents (imports)": 0.1*households
    "CONS_NONRES: Direct purchases by non-residents (exports)": 0.1*exports
    "EXPO: Exports (cross border)": 0.9*exports
    "IMPO: Imports (cross border)": bought
  rows:
    "TXS_IMP_FNL: Taxes less subsidies on intermediate and final products (paid in foreign countries)": 0.2*tax
    "TXS_INT_FNL: Taxes less subsidies on intermediate and final products (paid in domestic agencies)": 0.8*tax
    "TTL_INT_FNL: Total intermediate consumption at purchasers' prices": inputs
    "VALU: Value added at basic prices": income
    "OUTPUT: Output at basic prices": output

oecd domestic and imported:
  sector rows: [DOM_A01, DOM_C10T12, DOM_D, DOM_L, DOM_O, DOM_T]
  sector columns: [A01, C10T12, D, L, O, T]
  decimals: 1
  columns: {HFCE: households, NPISH: charities, GGFC: government, GFCF: fixed, INVNT: stocks valuables,
            EXPO: exports, IMPO: bought, TOTAL: sectors final bought}
  rows: {IMP_A01: m0, IMP_C10T12: m1, IMP_D: m2, IMP_L: m3, IMP_O: m4, IMP_T: 0.5*m5, IMP_OTHER: 0.5*m5,
         TXS_INT_FNL: tax, TTL_INT_FNL: inputs, VALU: income, LABR: pay, OTXS: levies, CFC: wear, NOPS: profit,
         OUTPUT: output}

wiod national:
  sector rows: [2014|A01|Crops|Domestic, 2014|B|Mining|Domestic, 2014|C10-C12|Food|Domestic,
                2014|F|Construction|Domestic, 2014|P85|Education|Domestic, 2014|Q|Health|Domestic]
  sector columns: [A01|Crops, B|Mining, C10-C12|Food, F|Construction, P85|Education, Q|Health]
  corner: Year|Code|Description|Origin
  decimals: 8
  labour: null
  columns:
    CONS_h|Final consumption expenditure by households: households
    CONS_np|Final consumption expenditure by non-profit organisations: charities
    CONS_g|Final consumption expenditure by government: government
    GFCF|Gross fixed capital formation: fixed
    INVEN|Changes in inventories and valuables: stocks valuables
    EXP|Exports: exports
    GO|Total output: sectors final
  rows:
    2014|A01|Crops|Imports: m0
    2014|B|Mining|Imports: m1
    2014|C10-C12|Food|Imports: m2
    2014|F|Construction|Imports: m3
    2014|P85|Education|Imports: m4
    2014|Q|Health|Imports: m5
    2014|II_fob|Total intermediate consumption|TOT: sectors imported
    2014|TXSP|taxes less subsidies on products|TOT: 0.8*tax
    2014|EXP_adj|Cif/ fob adjustments on exports|TOT: 0*tax
    2014|PURR|Direct purchases abroad by residents|TOT: 0*tax
    2014|VA|Value added at basic prices|TOT: income
    2014|IntTTM|International Transport Margins|TOT: 0.2*tax
    2014|GO|Output at basic prices|TOT: output

asian development bank:
  titles: ["Table 1.1: Input-Output Table, 2019", "(current prices, $ million)"]
  sectors: [Agriculture|c1, Mining and quarrying|c2, Construction|c3, Inland transport|c4, Education|c5,
            Private households with employed persons|c6]
  decimals: 2
  labour: null
  columns:
    Final consumption expenditure by households|F1: households
    Final consumption expenditure by NPISHs|F2: charities
    Final consumption expenditure by government|F3: government
    Gross fixed capital formation|F4: fixed
    Changes in inventories and valuables|F5: stocks valuables
    Exports|F6: exports
    Total Output|ToT: sectors final
  rows:
    Imports|r59: imported
    Total intermediate consumption|r60: sectors imported
    Taxes less subsidies on products|r99: tax
    CIF/FOB adjustments on exports|r61: 0*tax
    Value added at basic prices|r64: income
    TOTAL|r69: output
