input: { path: sites.csv, id: id }
objective: { type: score, column: quality, penalty: 0.3, matrix: matrix.npy }
constraints:
  - { type: linear, features: [a, b, c], where: { region: [r0, r1] } }
  - { type: cardinality, max: 8 }
