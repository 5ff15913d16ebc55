Parameters:
  AlarmAddress:
    Type: String
    Default: ${param:alarmEmail}

Conditions:
  HasAlarmEmail:
    Fn::Not: [{ Fn::Equals: [{ Ref: AlarmAddress }, ""] }]

Resources:
  AlarmTopic:
    Type: AWS::SNS::Topic

  AlarmEmail:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties:
      TopicArn: { Ref: AlarmTopic }
      Protocol: email
      Endpoint: { Ref: AlarmAddress }

  FailedRunAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: ${self:custom.name}-failed-run
      AlarmDescription: A blockpick run failed. "blockpick status" lists the runs, and gives the cause of each.
      Namespace: AWS/States
      MetricName: ExecutionsFailed
      Dimensions: [{ Name: StateMachineArn, Value: { Ref: Machine } }]
      <<: &onAny
        Statistic: Sum
        Period: 300
        EvaluationPeriods: 1
        Threshold: 1
        ComparisonOperator: GreaterThanOrEqualToThreshold
        TreatMissingData: notBreaching
        AlarmActions: [{ Ref: AlarmTopic }]

  MissedRunAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HasSchedule
    Properties:
      AlarmName: ${self:custom.name}-missed-run
      AlarmDescription: The schedule could not start a blockpick run, and has stopped trying.
      Namespace: AWS/Scheduler
      MetricName: InvocationDroppedCount
      Dimensions: [{ Name: ScheduleGroup, Value: { Ref: ScheduleGroup } }]
      <<: *onAny

Outputs:
  AlarmTopic:
    Value: { Ref: AlarmTopic }
