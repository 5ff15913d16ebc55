# A backbone of US flight routes with no cycle, which brings each airport as much traffic as it can.
input:
  path: data/us/flights-airport.csv
objective:
  type: module
  path: modules/airport-traffic.mjs
  columns: [origin, destination, count]
  monotone: true
constraints:
  - { type: graphic, endpoints: [origin, destination] }
