# The US airports, at most 2 a state, that have the most flights to and from all the others.
input:
  path: ../node_modules/vega-datasets/data/airports.csv
  id: iata
objective:
  type: cut
  edges: ../node_modules/vega-datasets/data/flights-airport.csv
  source: origin
  target: destination
  weight: count
constraints:
  - { type: partition, by: state, max: 2 }
