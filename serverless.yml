# The stack behind `blockpick run --executor lambda`: one worker function and one bucket. See docs/aws.md.
service: blockpick

provider:
  name: aws
  runtime: nodejs24.x
  architecture: arm64
  stage: ${opt:stage, env:BLOCKPICK_STAGE, 'dev'}
  region: ${opt:region, env:AWS_REGION, 'us-east-1'}
  logRetentionInDays: 14
  versionFunctions: false
  iam:
    role:
      statements:
        - Effect: Allow
          Action: [s3:GetObject, s3:PutObject]
          Resource:
            Fn::Join: ["", [{ Fn::GetAtt: [DataBucket, Arn] }, "/scratch/*"]]

package:
  excludeDevDependencies: false # nothing to exclude: the worker is one bundled file
  patterns: ["!**", dist/handlers/worker.mjs]

functions:
  worker:
    handler: dist/handlers/worker.handler
    memorySize: 1769 # one full vCPU; the worker uses a single thread
    timeout: 300
    environment:
      BLOCKPICK_BUCKET: { Ref: DataBucket }

resources:
  Resources:
    DataBucket:
      Type: AWS::S3::Bucket
      Properties:
        PublicAccessBlockConfiguration:
          BlockPublicAcls: true
          BlockPublicPolicy: true
          IgnorePublicAcls: true
          RestrictPublicBuckets: true
        LifecycleConfiguration:
          Rules:
            - Id: ExpireScratch
              Status: Enabled
              Prefix: scratch/
              ExpirationInDays: 2
  Outputs:
    Bucket:
      Value: { Ref: DataBucket }
