/** The job, its data or the command line is wrong. The message names the place and the cause. */
export class InputError extends Error {
  override name = "InputError";
}

/** A failure outside the user's files that we can explain, such as a missing stack or a full disk. */
export class RunError extends Error {
  override name = "RunError";
}

/** A failure that may pass, such as a lost connection. The task that met it is worth another try. */
export class TransientError extends RunError {
  override name = "TransientError";
}

/** An object in scratch is damaged or gone, so the data must be prepared again. */
export class ScratchError extends RunError {
  override name = "ScratchError";
}

/** An error as plain data, which can leave a thread or a Lambda, or be stored. */
export interface Failure {
  name: string;
  message: string;
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // A refused connection to a name with several addresses has no message of its own.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error.message || error.name;
}

/** Whether its message already says all that a user needs. */
export const isExplained = (error: unknown): error is InputError | RunError =>
  error instanceof InputError || error instanceof RunError;

/** An error that we cannot explain is a fault in blockpick, and whoever reports it will want the trace. */
export function failureOf(error: unknown): Failure {
  if (isExplained(error)) return { name: error.name, message: error.message };
  return { name: "Error", message: (error instanceof Error && error.stack) || messageOf(error) };
}

const EXPLAINED: Record<string, typeof RunError> = { InputError, TransientError, ScratchError };

export function errorFrom({ name, message }: Failure): Error {
  return new (EXPLAINED[name] ?? RunError)(message);
}
