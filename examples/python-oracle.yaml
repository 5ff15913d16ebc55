# The objective is lambda/handler.py, deployed as the function test-value.
input:
  path: data/tests.csv
  id: test
objective:
  type: lambda
  function: test-value
  monotone: true
  concurrency: 4
constraints:
  - { type: cardinality, max: 4 }
