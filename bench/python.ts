/** Runs the benchmarks' Python scripts, each in a virtual environment of its own. */
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { ensureVenv } from "../scripts/venv.mjs";

/** Each is the script bench/NAME/NAME.py, and says what its requirements are for. */
const SCRIPTS = {
  effort: "SciPy and Matplotlib",
  peers: "apricot and submodlib",
  quality: "faiss, SuperKMeans and scikit-learn",
  tables: "pandas, PyArrow and scikit-learn",
};

/**
 * Gives the other tools the fastest matrix code that this processor can run. faiss ships an old OpenBLAS, which falls
 * back to much slower code on a processor that it does not know. Some machines also set these variables to older code.
 */
function useFastestBlas(): void {
  for (const name of ["OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"]) delete process.env[name];
  if (process.platform !== "linux") return;
  const features = readFileSync("/proc/cpuinfo", "utf8").split(/\s+/);
  if (features.includes("avx512vl")) process.env.OPENBLAS_CORETYPE = "SkylakeX";
  else if (features.includes("avx2")) process.env.OPENBLAS_CORETYPE = "Haswell";
}
useFastestBlas();

/** Runs a script, after installing what it needs. Returns what it printed last, or why it failed. */
export function python<Answer>(
  script: keyof typeof SCRIPTS,
  args: string[],
  { env = {}, timeoutSeconds = 600, input = "" } = {},
): { answer: Answer; seconds: number } | { failure: string } {
  const interpreter = ensureVenv(SCRIPTS[script], `.cache/${script}`, `bench/${script}/requirements.txt`);
  const started = performance.now();
  const { status, signal, error, stdout, stderr } = spawnSync(
    interpreter,
    [`bench/${script}/${script}.py`, ...args],
    { encoding: "utf8", env: { ...process.env, ...env }, timeout: 1000 * timeoutSeconds, input },
  );
  const seconds = (performance.now() - started) / 1000;
  const lastLine = (text: string): string => text.trimEnd().split("\n").at(-1) as string;
  if (status === 0) return { answer: JSON.parse(lastLine(stdout)), seconds };
  if (error) return { failure: `stopped after ${Math.round(seconds)} s` };
  return { failure: signal ? `ended by ${signal}` : lastLine(stderr) };
}

export function answerOf<Answer>(...request: Parameters<typeof python>): Answer {
  const reply = python<Answer>(...request);
  if ("failure" in reply) throw new Error(`${request[0]}.py ${request[1].join(" ")}: ${reply.failure}`);
  return reply.answer;
}
