input: { path: sites.csv, id: id }
files:
  towns.csv: { decimal: "," }
objective:
  type: facility-location
  features: [lat, lon]
  similarity: geo
  scale: 80
  represent: { path: towns.csv, weight: people }
  owned: [s02]
  relevance: 0.1
  representatives: true
constraints:
  - { type: cardinality, max: 8 }
  - { type: graphic, endpoints: [from, to] }
  - { type: matching, endpoints: [from, to] }
