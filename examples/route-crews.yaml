# 100 busy US flight routes that can each be given a crew of their own, by a constraint in a module.
input:
  path: data/us/flights-airport.csv
objective:
  type: module
  path: modules/airport-traffic.mjs
  columns: [origin, destination, count]
  monotone: true
constraints:
  - { type: cardinality, max: 100 }
  - { type: module, path: modules/crews.mjs, columns: [origin, destination] }
