# The US airports, at most 2 a state, that have the most flights to and from all the others.
input:
  path: data/us/airports.csv
  id: iata
objective:
  type: cut
  edges: data/us/flights-airport.csv
  source: origin
  target: destination
  weight: count
constraints:
  - { type: partition, by: state, max: 2 }
