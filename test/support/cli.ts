/** Runs the built command as a user would. */
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";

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
  const read = (name) => readFileSync(path(name), "utf8");
  const list = (name) => readdirSync(path(name)).sort();
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content.constructor === Object ? JSON.stringify(content, null, 2) : content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  const blockpick = (...args) => execute(process.execPath, [CLI, ...args], { cwd: folder });
  return {
    path,
    read,
    write,
    blockpick,
    list,
    contents: (name) => Object.fromEntries(list(name).map((file) => [file, read(join(name, file))])),
    /** Runs a job that must succeed, into out/. */
    async run(job, ...args) {
      const { status, stdout, stderr } = await blockpick("run", job, "--out", "out", "--json", ...args);
      if (status !== 0) throw new Error(`exit ${status}: ${stderr}`);
      return JSON.parse(stdout);
    },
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
