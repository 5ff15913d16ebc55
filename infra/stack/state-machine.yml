# A step calls the workers itself, for many rounds. A Map state would bill a transition for every worker in every
# round, and stop at 40 of them. docs/reference/cost.md compares the two. src/driver/step.ts is the other side.
Comment: Runs one blockpick job, from its input in S3 to its results and report.
StartAt: Step
States:
  Step:
    Type: Task
    Resource: arn:aws:states:::lambda:invoke
    Parameters:
      FunctionName: ${self:custom.name}-driver
      Payload:
        action: step
        state.$: $
        execution.$: $$.Execution.Id
        startTime.$: $$.Execution.StartTime
        retries.$: $$.State.RetryCount
    OutputPath: $.Payload
    TimeoutSeconds: 960
    Retry:
      # The driver did not start, because it is waking from a long idle time or other runs hold all the account's
      # concurrency. That can last as long as those runs do, so this waits for over an hour.
      - &turnedAway
        ErrorEquals:
          - Lambda.TooManyRequestsException
          - Lambda.CodeArtifactUserPendingException
          - Lambda.CodeArtifactUserDeletedException
          - Lambda.ResourceNotReadyException
          - Lambda.ResourceConflictException
        IntervalSeconds: 2
        BackoffRate: 2
        MaxDelaySeconds: 120
        MaxAttempts: 40
      # A failure that the driver can explain comes back as "fail". So any other error is a crash, a timeout or an
      # outage, and the next attempt goes on from the last checkpoint.
      - ErrorEquals: [States.ALL]
        IntervalSeconds: 2
        BackoffRate: 2
        MaxAttempts: 6
    Catch:
      - ErrorEquals: [States.ALL]
        ResultPath: $.failure
        Next: RecordFailure
    Next: WhatNext

  WhatNext:
    Type: Choice
    Choices:
      - { Variable: $.next, StringEquals: step, Next: Step }
      - { Variable: $.next, StringEquals: hand-over, Next: HandOver }
      - { Variable: $.next, StringEquals: finish, Next: Finished }
    Default: Failed

  # Before this execution's history fills. The successor's name is fixed, so a repeated request starts only one.
  HandOver:
    Type: Task
    Resource: arn:aws:states:::states:startExecution
    Parameters:
      StateMachineArn.$: $$.StateMachine.Id
      Name.$: $.successor
      Input.$: $
    ResultPath: $.handOver
    Retry:
      - ErrorEquals: [StepFunctions.ExecutionAlreadyExistsException]
        MaxAttempts: 0
      - ErrorEquals: [States.ALL]
        IntervalSeconds: 2
        BackoffRate: 2
        MaxAttempts: 6
    Catch:
      - ErrorEquals: [StepFunctions.ExecutionAlreadyExistsException]
        ResultPath: $.handOver
        Next: Finished
      - ErrorEquals: [States.ALL]
        ResultPath: $.failure
        Next: RecordFailure
    Next: Finished

  RecordFailure:
    Type: Task
    Resource: arn:aws:states:::lambda:invoke
    Parameters:
      FunctionName: ${self:custom.name}-driver
      Payload:
        action: fail
        state.$: $
        execution.$: $$.Execution.Id
        startTime.$: $$.Execution.StartTime
        retries.$: $$.State.RetryCount
    OutputPath: $.Payload
    TimeoutSeconds: 120
    Retry:
      - *turnedAway
      - ErrorEquals: [States.ALL]
        IntervalSeconds: 2
        MaxAttempts: 2
    Next: Failed

  Failed:
    Type: Fail
    Error: blockpick.RunFailed
    CausePath: $.reason

  Finished:
    Type: Succeed
