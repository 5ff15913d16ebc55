# The objective is python/handler.py, which serverless.yml in this folder deploys.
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
