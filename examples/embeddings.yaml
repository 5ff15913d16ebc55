# 100 digits that look most like the rest, at least 8 of each. The vectors are in an array, and the labels in a table.
input:
  path: data/digits.csv
  id: id
objective:
  type: facility-location
  vectors: data/digits.npy
  similarity: cosine
constraints:
  - { type: cardinality, max: 100 }
  - { type: partition, by: label, min: 8 }
