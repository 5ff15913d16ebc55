# The few tests that between them run the most code, at most 2 a team. Payment code counts for more.
input:
  path: data/tests.csv
  id: test
objective:
  type: coverage
  items: functions
  separator: ";"
  weights: data/function-weights.csv
constraints:
  - { type: cardinality, max: 4 }
  - { type: partition, by: team, max: 2 }
