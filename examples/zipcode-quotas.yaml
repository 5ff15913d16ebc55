# 2,000 US zip codes under nested quotas, which together are one matroid.
input:
  path: data/us/zipcodes.csv
  id: zip_code
objective: { type: facility-location, features: [latitude, longitude], similarity: geo, scale: 50, neighbors: 32 }
constraints:
  - { type: cardinality, max: 2000 }
  - { type: partition, by: state, min: 1, max: { CA: 150, TX: 150 }, others: { max: 50 } }
  - { type: partition, by: [state, county], max: 3 }
  - { type: cardinality, max: 12, where: { state: [AK, HI] } }
