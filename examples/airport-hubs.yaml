# Airports within reach of the most US zip codes, beside three that we have already, and none in Alaska.
input:
  path: ../node_modules/vega-datasets/data/airports.csv
  id: iata
objective:
  type: facility-location
  features: [latitude, longitude]
  similarity: geo
  scale: 150
  neighbors: 64
  represent: ../node_modules/vega-datasets/data/zipcodes.csv
  owned: [ATL, ORD, LAX]
constraints:
  - { type: cardinality, max: 60 }
  - { type: partition, by: state, max: 3 }
include: [DEN]
exclude: { where: { state: AK } }
certify: true
