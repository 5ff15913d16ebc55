# 2,000 US zip codes that leave the others as close to a pick as possible, at most 50 a state.
input:
  path: data/us/zipcodes.csv
  id: zip_code
objective:
  type: facility-location
  features: [latitude, longitude]
  similarity: geo
  scale: 50
  neighbors: 32
constraints:
  - { type: cardinality, max: 2000 }
  - { type: partition, by: state, max: 50 }
