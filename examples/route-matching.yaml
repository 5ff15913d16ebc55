# Busy US flight routes of which no two share an airport.
input:
  path: data/us/flights-airport.csv
objective:
  type: module
  path: modules/airport-traffic.mjs
  columns: [origin, destination, count]
  monotone: true
constraints:
  - { type: matching, endpoints: [origin, destination] }
