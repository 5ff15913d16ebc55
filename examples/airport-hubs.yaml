# Airports within reach of the most US zip codes, beside three that we have already, and none in Alaska.
input:
  path: data/us/airports.csv
  id: iata
objective:
  type: facility-location
  features: [latitude, longitude]
  similarity: geo
  scale: 150
  neighbors: 64
  represent: data/us/zipcodes.csv
  owned: [ATL, ORD, LAX]
constraints:
  - { type: cardinality, max: 60 }
  - { type: partition, by: state, max: 3 }
include: [DEN]
exclude: { where: { state: AK } }
certify: true
