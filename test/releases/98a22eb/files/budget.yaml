input: { path: sites.csv, id: id }
objective: { type: coverage, items: tags, weights: tag-weights.csv }
constraints:
  - { type: budget, cost: cost, max: 30 }
  - { type: partition, by: region, min: 1 }
include: [s01]
exclude: closed.csv
certify: 5
