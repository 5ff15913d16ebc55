/** Whole runs on each back end of the kernels, under a memory checker, and under a limit on the address space. */
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { compileAddon } from "../../scripts/native.mjs";
import { usableKernels } from "../../src/kernels/index.ts";
import { backEndJobs } from "../support/back-end-jobs.ts";
import { CLI, execute, workspace } from "../support/cli.ts";
import { outcome } from "../support/solve.ts";

const NAMES = usableKernels().map(({ name }) => name);
const { files, jobs } = backEndJobs();

const runOn = (work, kernels, job, shell = "", workers = "2") =>
  execute(
    "sh",
    ["-c", `${shell} exec "$@"`, "sh", process.execPath, CLI, "run", job, "--json", "--workers", workers],
    {
      cwd: work.path("."),
      env: { ...process.env, BLOCKPICK_KERNELS: kernels },
    },
  );

test.each(jobs)("%s selects the same on every back end, which result.json names", async (job) => {
  const work = workspace(files);
  const results = [];
  for (const name of NAMES) results.push(JSON.parse((await runOn(work, name, job)).stdout));
  expect(results.map(({ kernels }) => kernels)).toEqual(NAMES);
  expect(results[0].graph.kind).toBe(job.split("-")[0]);
  for (const result of results.slice(1))
    expect([outcome(result), result.fit]).toEqual([outcome(results[0]), results[0].fit]);
});

test("a back end that cannot run here is refused, with those that can", async () => {
  const { status, stderr } = await runOn(workspace(files), "gpu", jobs[0]);
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/^error: BLOCKPICK_KERNELS is "gpu".*wasm\.\n$/),
  ]);
});

describe.runIf(process.platform === "linux")("with 8 GB of address space", () => {
  const LIMIT = "ulimit -v 8000000;";

  test.runIf(NAMES.length > 1).each(jobs)("%s runs on the native kernels with 16 threads", async (job) => {
    const { status, stderr } = await runOn(workspace(files), NAMES[0], job, LIMIT, "16");
    expect(status, stderr).toBe(0);
  });

  test.runIf(NAMES.length > 1).each(["snappy", "zstd", "gzip", "brotli"])(
    "Parquet with %s is read",
    async (codec) => {
      const objective = { type: "facility-location", features: "embedding", similarity: "cosine" };
      const work = workspace({
        "job.json": { input: { path: resolve(`test/fixtures/${codec}.parquet`) }, objective },
      });
      const { status, stdout, stderr } = await runOn(work, NAMES[0], "job.json", LIMIT);
      expect(status, stderr).toBe(0);
      expect(outcome(JSON.parse(stdout))).toEqual(outcome(await work.run("job.json")));
    },
  );

  test("WebAssembly says in one line what it needs, and that advice works", async () => {
    const [work, job] = [workspace(files), "dense-cosine.json"];
    const refused = await runOn(work, "wasm", job, LIMIT);
    const [, advice] = /^error: .*ulimit -v.*(NODE_OPTIONS=[\w-]+).*\n$/m.exec(refused.stderr) ?? [];
    expect([refused.status, advice], refused.stderr).toEqual([1, expect.any(String)]);
    const { status, stderr } = await runOn(work, "wasm", job, `${LIMIT} export ${advice};`);
    expect(status, stderr).toBe(0);
  });
});

function sanitizer() {
  try {
    const library = execFileSync("gcc", ["-print-file-name=libasan.so"], { encoding: "utf8" }).trim();
    return existsSync(library) ? library : null;
  } catch {
    return null;
  }
}

test.runIf(NAMES.length > 1 && sanitizer())(
  "AddressSanitizer finds no fault in the kernels' cases",
  async () => {
    const built = compileAddon("checked", () => ["gcc"], [
      "-O1",
      "-fsanitize=address,undefined",
      "-fno-sanitize-recover=all",
    ]);
    expect(built).toHaveProperty("file");
    const env = { ...process.env, LD_PRELOAD: sanitizer(), ASAN_OPTIONS: "detect_leaks=0" };
    const args = ["--import", "tsx", "test/support/compare-kernels.ts", built.file];
    const { status, stdout, stderr } = await execute(process.execPath, args, { env });
    expect(status, stderr).toBe(0);
    expect(JSON.parse(stdout)).toEqual({ compared: NAMES.slice(0, -1), different: [] });
  },
);
