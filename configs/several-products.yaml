# yaml-language-server: $schema=economy.schema.json
#
# A sector with two products, a product that is supplied from outside, and a balance for each currency.
# The best plan earns 36.119758 dollars, while trade in roubles stays within its deficit.

name: Several products and currencies
periods: [1966, 1967]

currencies:
  dollar: {at_least: 5}           # the first is the default
  rouble: {rate: 0, at_least: -4} # roubles count for nothing in the objective, but must nearly balance

resources:
  labour: 45

outside_supply:
  crude oil: [40, 42]             # under a long-term contract, so no sector decides on it

final_demand:
  petrol: 12
  fuel oil: 10
  machines: [20, 22]

ceilings:
  fuel oil: 15                    # the most that its sector may supply to the others and to final demand

sectors:
  refining:
    products: [petrol, fuel oil]
    plants:
      distillery:
        capacity: 45
        makes: {petrol: 0.3, fuel oil: 0.6}
        inputs: {crude oil: 1, labour: 0.1}
      cracker:
        capacity: 12
        makes: petrol
        inputs: {fuel oil: 1.2, machines: 0.02, labour: 0.2}
        import_cost: {rouble: 0.1}
    exports:
      west: {product: petrol, price: 2.0, limit: 15}
      east: {product: fuel oil, price: 0.9, limit: 10, currency: rouble}
  machines:
    plants:
      works: {capacity: 50, inputs: {fuel oil: 0.15, labour: 0.9}, import_cost: {dollar: 0.1, rouble: 0.3}}
    exports:
      west: {price: 0.8, limit: 12}
      east: {price: 1.1, limit: 20, currency: rouble}
    imports:
      west: {price: 1.4}
