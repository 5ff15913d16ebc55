# The function that python-oracle.yaml names. Any way of deploying a Lambda function would do.
service: test-value

provider:
  name: aws
  runtime: python3.13
  architecture: arm64
  region: ${opt:region, env:AWS_REGION, 'us-east-1'}
  versionFunctions: false

package:
  excludeDevDependencies: false
  patterns: ["!**", python/handler.py, data/tests.csv]

functions:
  value:
    name: test-value
    handler: python/handler.handler
    memorySize: 256
    timeout: 60
