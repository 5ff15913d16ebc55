# Too many rows for all pairs, so the release chose a neighbour graph.
input: { path: points.csv }
objective: { type: facility-location, features: [x, y], similarity: euclidean, scale: 10 }
constraints:
  - { type: cardinality, max: 150 }
