import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, test, vi } from "vitest";
import { execute, towns, townsJob, workspace } from "../support/cli.ts";

const emulator = (command, env = {}) =>
  execute("npm", ["run", "--silent", "emulator", "--", ...command], { env: { ...process.env, ...env } });
const expectStopped = (url) => expect(fetch(url)).rejects.toMatchObject({ cause: { code: "ECONNREFUSED" } });

test("the emulator command runs a job on Lambda, and leaves stdout to it", async () => {
  const out = workspace().path("out");
  const { status, stdout } = await emulator([
    "blockpick",
    "run",
    "examples/test-suite.yaml",
    "--executor",
    "lambda",
    "--json",
    "--out",
    out,
  ]);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ executor: "lambda", value: 18 });
});

test("it deploys the modules that the command's job names", async () => {
  const job = townsJob({ objective: { type: "module", path: "f.mjs", monotone: true } });
  const work = towns({ "f.mjs": "export default (ids) => 2 * ids.length;", "job.json": job });
  const { stdout } = await emulator([
    "blockpick",
    "run",
    work.path("job.json"),
    "--executor",
    "lambda",
    "--json",
    "--out",
    work.path("out"),
  ]);
  expect(JSON.parse(stdout)).toMatchObject({ executor: "lambda", value: 6 });
});

test.each([
  [{ "a/f.mjs": "", "b/f.mjs": "" }, "a deployed module is known by its file's name"],
  [{ "f.mjs": 'import "./gone.mjs";' }, "f.mjs cannot be bundled"],
])("a deployment refuses the modules %j before it starts", async (files, cause) => {
  const work = workspace(files);
  const flags = Object.keys(files).map((name) => `--module=${work.path(name)}`);
  expect(await execute("npm", ["run", "--silent", "deploy", "--", ...flags])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
});

test("it hides the user's AWS settings, passes on arguments and status, and stops what it started", async () => {
  const script = "console.log(JSON.stringify({ ...process.env, given: process.argv[1] })); process.exit(7)";
  const { status, stdout } = await emulator(["node", "-e", script, "a b; $HOME"], { AWS_PROFILE: "work" });
  const seen = JSON.parse(stdout);
  expect([status, seen.given, seen.AWS_PROFILE]).toEqual([7, "a b; $HOME", undefined]);
  expect(seen.AWS_ENDPOINT_URL).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  await expectStopped(seen.AWS_ENDPOINT_URL);
});

test.each([
  ["SIGINT", [130, null]],
  ["SIGKILL", [null, "SIGKILL"]],
])("the emulator does not outlive a %s", async (signal, exit) => {
  const script = "console.log(process.env.AWS_ENDPOINT_URL); process.stdin.resume()";
  const child = spawn(process.execPath, ["--import", "tsx", "infra/emulator/main.ts", "node", "-e", script], {
    env: { ...process.env, TMPDIR: workspace().path(".") },
  });
  const [url] = await once(child.stdout, "data");
  child.kill(signal);
  expect(await once(child, "exit")).toEqual(exit);
  await vi.waitFor(() => expectStopped(String(url).trim()), { timeout: 60_000 });
});
