input: { path: sites.csv, id: id }
objective:
  type: mixture
  parts:
    - objective: { type: facility-location, features: [lat, lon], similarity: geo, scale: 80, neighbors: 8 }
    - objective: { type: facility-location, vectors: vectors.npy, similarity: cosine, neighbors: 6, search: approximate }
    - objective: { type: facility-location, matrix: edges.csv, value: weight, diagonal: 5 }
    - objective: { type: saturated-coverage, features: [a, b, c], similarity: hamming }
    - weight: 0.001
      objective: { type: graph-cut, vectors: vectors.npy, similarity: squared-euclidean }
    - objective: { type: log-determinant, features: [a, b, c], similarity: jaccard }
    - objective: { type: probabilistic-coverage, features: [a, b, c] }
    - objective: { type: coverage, items: tags, weights: tag-weights.csv }
    - objective: { type: score, column: quality }
constraints:
  - { type: cardinality, max: 12 }
  - { type: partition, by: region, min: 1, max: 4 }
  - { type: matching, endpoints: [from, to], max: 2 }
  - { type: budget, cost: cost, max: 50 }
exclude: closed.csv
algorithm: { epsilon: 0.5 }
certify: 4
shards: 1
