/** Starts the stack's state machine, and asks how an execution is doing. */
import { DescribeExecutionCommand, SFNClient, StartExecutionCommand } from "@aws-sdk/client-sfn";
import { messageOf, RunError } from "../../shared/errors.ts";
import { CLIENT_SETTINGS } from "../../shared/storage/aws.ts";
import type { Continuation } from "./machine-messages.ts";

const client = new SFNClient({ ...CLIENT_SETTINGS });

export const executionArn = (machine: string, name: string): string =>
  `${machine.replace(":stateMachine:", ":execution:")}:${name}`;

/** Starts an execution named after the run's ticket, so that a repeated request starts only one. */
export async function startExecution(
  machine: string,
  input: Pick<Continuation, "run" | "ticket">,
): Promise<void> {
  await client
    .send(
      new StartExecutionCommand({
        stateMachineArn: machine,
        name: input.ticket,
        input: JSON.stringify(input),
      }),
    )
    .catch((error: Error) => {
      if (error.name !== "ExecutionAlreadyExists")
        throw new RunError(`cannot start ${machine}: ${messageOf(error)}`);
    });
}

/** Describes how an execution ended, or returns null while it or a successor is still running. */
export async function endingOf(execution: string): Promise<string | null> {
  const found = await client
    .send(new DescribeExecutionCommand({ executionArn: execution }))
    .catch((error: Error) => {
      if (error.name === "ExecutionDoesNotExist") return undefined;
      throw new RunError(`cannot look up ${execution}: ${messageOf(error)}`);
    });
  if (!found) return "its execution does not exist";
  if (found.status === "RUNNING") return null;
  const { successor }: Partial<Continuation> =
    found.status === "SUCCEEDED" ? JSON.parse(found.output ?? "{}") : {};
  if (successor) return endingOf(execution.replace(/[^:]+$/, successor));
  return `its execution ended as ${found.status}${found.cause ? `: ${found.cause}` : ""}`;
}
