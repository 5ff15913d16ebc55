/** The job, its data or the command line is wrong. The message names the place and the cause. */
export class InputError extends Error {
  override name = "InputError";
}

/** A failure outside the user's files that we can explain, such as a missing stack or a full disk. */
export class RunError extends Error {
  override name = "RunError";
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // A refused connection to a name with several addresses has no message of its own.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error.message || error.name;
}
