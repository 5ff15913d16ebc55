/** Runs the built command: as a process of its own for the tests in test/process, and in the test's process for all others. */
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { expect, onTestFinished } from "vitest";
import { canRunHere, runHere } from "./in-process.ts";
import { seeded } from "./instances.ts";
import { range } from "./naive.ts";

export const CLI = resolve("dist/cli/main.js");

export function execute(command, args, options = {}) {
  return new Promise((done) => {
    execFile(command, args, { maxBuffer: 2 ** 26, ...options }, (error, stdout, stderr) =>
      done({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

/** A folder that lasts for one test. Objects among `files` are written as JSON. */
export function workspace(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "blockpick-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);
  const read = (name, encoding = "utf8") => readFileSync(path(name), encoding);
  const list = (name) => readdirSync(path(name)).sort();
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content.constructor === Object ? JSON.stringify(content, null, 2) : content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  const needsProcess = expect.getState().testPath.includes("/test/process/");
  const blockpick = (...args) =>
    !needsProcess && canRunHere()
      ? runHere(args, folder)
      : execute(process.execPath, [CLI, ...args], { cwd: folder });
  const json = async (...args) => {
    const { status, stdout, stderr } = await blockpick(...args, "--json");
    if (status !== 0) throw new Error(`exit ${status}: ${stderr}`);
    return JSON.parse(stdout);
  };
  return {
    path,
    read,
    write,
    blockpick,
    list,
    contents: (name) => Object.fromEntries(list(name).map((file) => [file, read(join(name, file))])),
    /** Starts a command, and does not wait for it. */
    start(...args) {
      const child = spawn(process.execPath, [CLI, ...args], { cwd: folder });
      onTestFinished(() => child.kill("SIGKILL"));
      const output = { stdout: "", stderr: "" };
      for (const name of Object.keys(output)) child[name].on("data", (text) => (output[name] += text));
      const ended = once(child, "close").then(([code, signal]) => ({ status: code ?? signal, ...output }));
      const says = async (pattern) => {
        while (!pattern.test(output.stderr)) {
          const next = await Promise.race([once(child.stderr, "data"), ended]);
          if ("status" in next) throw new Error(`it ended without saying ${pattern}: ${output.stderr}`);
        }
      };
      return { kill: (signal) => child.kill(signal), ended, says };
    },
    /** Runs a command that must succeed, with --json. */
    json,
    /** Runs a job that must succeed, into out/. */
    run: (job, ...args) => json("run", job, "--out", "out", ...args),
    log: () => read("out/rounds.jsonl").trimEnd().split("\n").map(JSON.parse),
  };
}

export const TOWNS = [
  "id,lat,lon,state",
  "00501,40.92,-72.63,NY",
  "00601,18.16,-66.72,PR",
  "00602,18.39,-67.18,PR",
  "1e5,34.05,-118.24,CA",
  "",
].join("\n");

export const townsJob = (changes = {}) => ({
  input: { path: "towns.csv", id: "id" },
  objective: { type: "facility-location", features: ["lat", "lon"], similarity: "geo", scale: 50 },
  constraints: [{ type: "partition", by: "state", max: 1 }],
  ...changes,
});

export const towns = (files = {}) => workspace({ "towns.csv": TOWNS, "job.json": townsJob(), ...files });

/** A job with several shards and a few dozen rounds, which still takes only a moment. */
export function siteFiles({ seed = 1, rowCount = 600, ...changes } = {}) {
  const random = seeded(seed);
  const rows = range(rowCount).map((i) => [`s${i}`, random.real(40, 50), random.real(0, 10), `g${i % 7}`]);
  const job = townsJob({
    input: { path: "sites.csv", id: "id" },
    objective: { ...townsJob().objective, neighbors: 12 },
    constraints: [{ type: "partition", by: "state", max: 8 }],
    shards: 3,
    ...changes,
  });
  return { "sites.csv": ["id,lat,lon,state", ...rows, ""].join("\n"), "job.json": JSON.stringify(job) };
}
