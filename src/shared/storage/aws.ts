/** What all our AWS clients share. */

/** The time limit for connecting. The SDK's default is to wait for ever. */
export const CONNECTION_TIMEOUT_MS = 10_000;

/** The SDK retries throttles, 5xx replies and lost connections, with back-off. */
export const CLIENT_SETTINGS = {
  maxAttempts: 8,
  requestHandler: { connectionTimeout: CONNECTION_TIMEOUT_MS, socketTimeout: 60_000 },
};

export const statusOf = (error: unknown): number | undefined =>
  (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;

/**
 * Whether an error is temporary: a throttle, a server error or a broken connection, and not a refusal or a missing
 * setting.
 */
export function mayPass(error: unknown): boolean {
  const status = statusOf(error);
  if (status !== undefined && status >= 400) return status === 429 || status >= 500;
  const { name, code } = error as NodeJS.ErrnoException;
  return name === "TimeoutError" || /^E[A-Z_]+$/.test(code ?? "");
}
