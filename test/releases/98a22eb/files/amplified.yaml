input: { path: sites.csv, id: id }
objective: { type: feature-based, features: [a, b, c] }
constraints:
  - { type: cardinality, max: 12 }
  - { type: partition, by: region, min: 1, max: 4 }
algorithm: { type: amplified, steps: 2, samples: 4 }
