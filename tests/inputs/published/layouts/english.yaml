# Layouts in the manner of national offices that publish in English. See national.py.
united kingdom before 2015:
  titles: [Domestic use table at basic prices, "£ million"]
  sectors: ["01|Products of agriculture", "06-07|Crude petroleum and metal ores", "10.1|Preserved meat",
            "10.2-3|Processed fish", "68.2IMP|Owner-occupiers' housing services", "NM_84|Public administration"]
  columns:
    Total intermediate demand: sectors
    Households: households
    Non-profit instns serving households: charities
    Central government: 0.6*government
    Local government: 0.4*government
    Gross fixed capital formation: fixed
    Valuables: valuables
    Changes in inventories: stocks
    Exports of goods: near
    Exports of services: far
    Total demand: sectors final
  rows:
    Total consumption: sectors
    Imported goods and services: imported
    Taxes less subsidies on products: tax
    Taxes less subsidies on production: levies
    Compensation of employees: pay
    Gross Operating Surplus: wear profit
    Total output: output

scotland:
  sectors: ["01|Agriculture", "02.1, 02.4|Forestry planting", "41-43|Construction", "68.2IMP|Imputed rent",
            "78|Employment services", "97|Households as employers"]
  decimals: 1
  nothing: "-"
  columns:
    Total intermediate use: sectors
    Final consumption expenditure||Households: households
    NPISHs: charities
    Central government: 0.6*government
    Local government: 0.4*government
    "|Total": consumption
    Gross capital formation||Gross fixed capital formation: fixed
    Valuables: valuables
    Change in inventories: stocks
    "||Total": capital
    Exports||Non-resident households: 0.1*near
    Rest of UK exports: 0.9*near
    Rest of world exports: far
    Total: exports
    Total final use: final
    Total use for industry output: sectors final
  rows:
    TDU|Total domestic use: sectors
    RUKImp|Imports from rest of UK: 0.6*imported
    RoWImp|Imports from rest of world: 0.4*imported
    TIU|Total intermediate use at basic prices: sectors imported
    TlSPrds|Taxes less subsidies on products: tax
    TlSPrdn|Taxes less subsidies on production: levies
    CoE|Compensation of employees: pay
    GOS|Gross operating surplus: wear profit
    GVA|Gross value added: income
    TOut|Total output at basic prices: output

australia, imports allocated directly:
  titles: ["Table 5. Industry by industry flow table (direct allocation of imports)", "($ million)"]
  sector rows: &abs_rows ["0101|Sheep, Grains, Beef", 0601|Coal mining, 1101|Meat Manufacturing,
                          3001|Residential Building, 7210|Employment and Travel Agency Services, 7601|Defence]
  sector columns: &abs_columns ["Sheep, Grains, Beef|0101", Coal mining|0601, Meat Manufacturing|1101,
                                Residential Building|3001, Employment and Travel Agency Services|7210, Defence|7601]
  columns: &abs_uses
    Total Industry Uses|T4: sectors
    Households ; Final Consumption Expenditure|Q1: households charities
    General Government ; Final Consumption Expenditure|Q2: government
    Private ; Gross Fixed Capital Formation|Q3: 0.7*fixed
    Public Corporations ; Gross Fixed Capital Formation|Q4: 0.1*fixed
    General Government ; Gross Fixed Capital Formation|Q5: 0.2*fixed
    Changes in Inventories|Q6: stocks valuables
    Exports of Goods and Services|Q7: exports
    Final Uses (Q1 to Q7)|T5: final
    Total Supply|T6: sectors final
  rows:
    T1|Total Intermediate Use: sectors
    P1|Compensation of employees: pay
    P2|Gross operating surplus & mixed income: wear profit
    P3|Taxes less subsidies on products: tax
    P4|Other taxes less subsidies on production: levies
    P5|Complementary imports: 0.1*imported
    P6|Competing imports: 0.9*imported
    T2|Australian Production: output
    V1|Value Added: income

australia, imports allocated indirectly:
  total flows: true
  sector rows: *abs_rows
  sector columns: *abs_columns
  columns: *abs_uses
  rows:
    T1|Total Intermediate Use: sectors imported
    P1|Compensation of employees: pay
    P2|Gross operating surplus & mixed income: wear profit
    P3|Taxes less subsidies on products: tax
    P4|Other taxes less subsidies on production: levies
    P5|Complementary imports: 0*imported
    T2|Australian Production: output
    P6|Competing imports: rivals
    T3|Total uses: output rivals
    V1|Value Added: income

canada:
  total flows: true
  sectors: [BS111A00|Crop production, BS112000|Animal production, BS221100|Electric power generation,
            BS561300|Employment services, BS814000|Private households, GS911A00|Other federal government services]
  nothing: ""
  columns:
    PEC01100|Food: 0.3*households
    PEC04100|Paid rental fees for housing: 0.7*households
    CEN00000|Non-profit institutions serving households' final consumption expenditure: charities
    CEG00000|Governments' final consumption expenditure: government
    COB11100|Construction, crop production: 0.4*fixed
    MEB11100|Machinery and equipment, crop production: 0.6*fixed
    INVAF000|Inventory additions, finished goods: stocks valuables
    INTEX000|International exports: near
    INTRX000|International re-exports: far
    INTIM000|International imports: bought
    TOTAL|Total: sectors final bought
  rows:
    PRM100000|Taxes on products: 1.2*tax
    PRM200000|Subsidies on products: -0.2*tax
    PRM300000|Subsidies on production: -0.5*levies
    PRM400000|Taxes on production: 1.5*levies
    PRM500000|Wages and salaries: wages
    PRM600000|Employers' social contributions: social
    PRM700000|Gross mixed income: 0.3*profit
    PRM800000|Gross operating surplus: wear 0.7*profit
    TOTAL|Total: output

japan:
  total flows: true
  sectors: ["01|Agriculture, forestry and fishery", 06|Mining, 11|Beverages and Foods, 41|Construction,
            61|Public administration, 69|Activities not elsewhere classified]
  columns:
    70|Total of intermediate sectors: sectors
    71|Consumption expenditure outside households (column): charities
    72|Consumption expenditure (private): households
    73|Consumption expenditure of general government: government
    74|Gross domestic fixed capital formation (public): 0.2*fixed
    75|Gross domestic fixed capital formation (private): 0.8*fixed
    76|Increase in stocks: stocks valuables
    78|Total domestic final demand: consumption capital
    79|Total domestic demand: sectors consumption capital
    80|Exports: exports
    81|Exports total: exports
    82|Total Final demand: final
    83|Total demand: sectors final
    84|(less) Imports: 0.9*bought
    85|(less) Custom duties: 0.03*bought
    86|(less) Commodity taxes on imported goods: 0.07*bought
    87|(less) Total imports: bought
    88|Total of final demand sectors: final bought
    97|Domestic production (gross outputs): sectors final bought
  rows:
    70|Total of intermediate sectors: sectors imported
    71|Consumption expenditure outside households (row): 0.1*profit
    91|Compensation of employees: pay
    92|Operating surplus: 0.9*profit
    93|Depreciation of fixed capital: wear
    94|Indirect taxes (except custom duties and commodity taxes on imported goods): 1.1*tax levies
    95|(less) Current subsidies: -0.1*tax
    96|Total of gross value added sectors: income tax
    97|Domestic production (gross inputs): output

china:
  total flows: true
  sectors: [Agriculture|01, Mining|02, Manufacture of Foods|03,
            Production and Supply of Electric Power|04, Construction|05, Other Services|06]
  columns:
    Total Intermediate Use|TIU: sectors
    Rural Household|FU101: 0.3*households
    Urban Household|FU102: 0.7*households
    Subtotal|THC: households
    Government Consumption|FU103: government
    Total|TC: households government
    Gross Fixed Capital Formation|FU201: fixed
    Changes in Inventories|FU202: stocks valuables
    Total|GCF: capital
    Exports|EX: exports
    Total Final Use|TFU: households government capital exports
    Imports|IM: -1*bought
    Errors|ERR: charities
    Total Output|GO: sectors final bought
  rows:
    Total Intermediate Inputs|TII: sectors imported
    Compensation of Employees|VA001: pay
    Net Taxes on Production|VA002: tax levies
    Depreciation of Fixed Assets|VA003: wear
    Operating Surplus|VA004: profit
    Total Value Added|TVA: income tax
    Total Inputs|TI: output

a regional study:
  sectors: [Farms, Mines, Mills, Trade, Government, Private households]
  columns: {Personal consumption: households charities, Government purchases: government, Investment: fixed,
            Inventories: stocks valuables, Exports: exports, Gross output: sectors final}
  rows: {Imports: imported, Employee compensation: pay, Other value added: tax levies wear profit,
         Total outlays: output}
