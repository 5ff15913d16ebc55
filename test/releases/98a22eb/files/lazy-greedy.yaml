input: { path: sites.csv, id: id }
objective: { type: facility-location, features: [lat, lon], similarity: geo, scale: 80, neighbors: 8 }
constraints:
  - { type: cardinality, max: 12 }
  - { type: partition, by: region, min: 1, max: 4 }
algorithm: { type: lazy-greedy, seed: 3 }
