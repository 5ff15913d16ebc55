# The stack behind the lambda and step-functions executors, and scheduled runs. docs/reference/aws.md explains each parameter.
service: blockpick

params:
  default:
    job: jobs/nightly.yaml
    schedule: ""
    scheduleStart: ""
    timezone: UTC
    workers: ""
    maxCost: ""
    maxRounds: ""
    prices: ""
    inputBucket: ""
    inputKey: ""
    oracle: ""
    alarmEmail: ""
    workerMemory: 1769 # one full vCPU; the worker uses a single thread
    workerTimeout: 300
    driverMemory: 3008 # the most that a new account allows
    stepSeconds: 60
    stepsPerExecution: 150 # fits the 25,000 events of a history even if every step uses all its retries
    logDays: 14

provider:
  name: aws
  runtime: nodejs24.x
  architecture: arm64
  stage: ${opt:stage, env:BLOCKPICK_STAGE, 'dev'}
  region: ${opt:region, env:AWS_REGION, 'us-east-1'} # blockpick deploy always gives one
  logRetentionInDays: ${param:logDays}
  versionFunctions: false
  environment:
    BLOCKPICK_BUCKET: { Ref: DataBucket }

custom:
  name: ${self:service}-${sls:stage}
  # Spelt out, because the machine, its roles and its functions would otherwise depend on each other in a circle.
  machineArn:
    Fn::Sub: arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:stateMachine:${self:custom.name}

package:
  excludeDevDependencies: false # nothing to exclude: each handler is one bundled file
  patterns: ["!**", dist/handlers/*, dist/browser/*, dist/kernels/*, dist/modules/*]

functions:
  worker:
    handler: dist/handlers/worker.handler
    role: { Fn::Sub: "${WorkerRole.Arn}" }
    memorySize: ${param:workerMemory}
    timeout: ${param:workerTimeout}
    environment: # a driver finds the rest of the stack from these
      BLOCKPICK_MACHINE: ${self:custom.machineArn}
      BLOCKPICK_INPUT_BUCKET: ${param:inputBucket}
  driver:
    handler: dist/handlers/driver.handler
    role: { Fn::Sub: "${DriverRole.Arn}" }
    memorySize: ${param:driverMemory}
    timeout: 900 # a step starts no task after stepSeconds, and has the rest for those under way
    environment:
      BLOCKPICK_STAGE: ${sls:stage}
      BLOCKPICK_STEP_SECONDS: "${param:stepSeconds}"
      BLOCKPICK_STEPS_PER_EXECUTION: "${param:stepsPerExecution}"

resources:
  - ${file(infra/stack/bucket.yml)}
  - ${file(infra/stack/roles.yml)}
  - ${file(infra/stack/schedule.yml)}
  - ${file(infra/stack/alarms.yml)}
  - Resources:
      Machine:
        Type: AWS::StepFunctions::StateMachine
        DependsOn: DriverLambdaFunction
        Properties:
          StateMachineName: ${self:custom.name}
          StateMachineType: STANDARD
          RoleArn: { Fn::GetAtt: [MachineRole, Arn] }
          Definition: ${file(infra/stack/state-machine.yml)}
    Outputs:
      Machine:
        Value: { Ref: Machine }
