# 100 digits that stand for the rest, are unlike each other, and between them use every pixel.
input: { path: data/digits.csv, id: id }
objective:
  type: mixture
  parts:
    - objective: { type: facility-location, vectors: data/digits.npy, similarity: cosine }
    - weight: 2
      objective: { type: log-determinant, vectors: data/digits.npy, similarity: cosine }
    - weight: 0.1
      objective: { type: feature-based, vectors: data/digits.npy, concave: log1p }
constraints:
  - { type: partition, by: label, max: 10 }
