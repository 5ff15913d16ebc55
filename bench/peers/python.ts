import { spawnSync } from "node:child_process";
import { ensureVenv } from "../../infra/emulator/python.ts";

/** Runs peers.py, after installing the peers if they are missing. Returns what it printed last, or why it failed. */
export function python<Answer>(
  args: string[],
  { env = {}, timeoutSeconds = 600 } = {},
): { answer: Answer; seconds: number } | { failure: string } {
  const interpreter = ensureVenv("apricot and submodlib", ".cache/peers", "bench/peers/requirements.txt");
  const started = performance.now();
  const { status, signal, error, stdout, stderr } = spawnSync(
    interpreter,
    ["bench/peers/peers.py", ...args],
    {
      encoding: "utf8",
      env: { ...process.env, ...env },
      timeout: 1000 * timeoutSeconds,
    },
  );
  const seconds = (performance.now() - started) / 1000;
  const lastLine = (text: string): string => text.trimEnd().split("\n").at(-1) as string;
  if (status === 0) return { answer: JSON.parse(lastLine(stdout)), seconds };
  if (error) return { failure: `stopped after ${Math.round(seconds)} s` };
  return { failure: signal ? `ended by ${signal}` : lastLine(stderr) };
}

export function answerOf<Answer>(...request: Parameters<typeof python>): Answer {
  const reply = python<Answer>(...request);
  if ("failure" in reply) throw new Error(`peers.py ${request[0].join(" ")}: ${reply.failure}`);
  return reply.answer;
}
