input: { path: sites.csv, id: id }
objective: { type: cut, edges: edges.csv }
constraints:
  - { type: cardinality, max: 8 }
algorithm: { type: subsampled }
