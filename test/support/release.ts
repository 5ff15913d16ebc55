/** What pinning a release and testing against it have in common. test/releases/README.md describes the files. */

import { createHash } from "node:crypto";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { execute, workspace } from "./cli.ts";

/** A release writes its files in this folder, and a run's record holds the path. */
export const PINNED_IN = "/tmp/blockpick-release";

export const RELEASES = readdirSync("test/releases", { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name);

export const pinned = (release, name) => JSON.parse(readFileSync(`test/releases/${release}/${name}`, "utf8"));

export const sha256 = (data) => createHash("sha256").update(data).digest("hex");

/** Each command with its flags, from --help. */
export async function flagsOf(cli) {
  const help = async (...args) => (await execute(process.execPath, [cli, ...args, "--help"])).stdout;
  const commands = Array.from(
    (await help()).matchAll(/^ {2}(?!help|blockpick)([a-z]+) /gm),
    ([, name]) => name,
  );
  const flags = [];
  for (const command of ["", ...commands])
    for (const [, names] of (await help(...(command ? [command] : []))).matchAll(
      /^ {2}((?:-\w, )?--[\w-]+)/gm,
    ))
      flags.push(...names.split(", ").map((name) => `${command} ${name}`.trim()));
  return flags.sort();
}

/** Every key that a JSON Schema allows, and every word that a key may take, such as `objective(cut).edges`. */
export function keysOf(schema, path = "") {
  const type = schema.properties?.type?.const;
  const here = type ? `${path}(${type})` : path;
  const keys = [
    ...(schema.enum ?? []).map((word) => `${path}=${word}`),
    ...[...(schema.anyOf ?? []), ...(schema.oneOf ?? [])].flatMap((option) => keysOf(option, path)),
    ...(schema.items ? keysOf(schema.items, `${path}[]`) : []),
    ...(schema.additionalProperties ? keysOf(schema.additionalProperties, `${path}.*`) : []),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => {
      const name = here ? `${here}.${key}` : key;
      return [name, ...keysOf(inner, name)];
    }),
  ];
  return [...new Set(keys)].sort();
}

/** The path of every field in some JSON data, such as `result.json: .cost.dollars`. */
function fieldsOf(value, path) {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, `${path}[]`));
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, item]) => [
    `${path}.${key}`,
    ...fieldsOf(item, `${path}.${key}`),
  ]);
}

/** The parts of a run that depend only on the job and its data. `read` gives the text of one of its files. */
export function answerOf(read) {
  const { selected, gains, value, upperBound, weights, stop } = JSON.parse(read("result.json"));
  const rounds = logOf(read)
    .filter((line) => "round" in line)
    .map(({ run, kind, lambda, delta, candidates, sampled, kept, selected, queries }) =>
      [run, kind, lambda, delta, candidates, sampled, kept, selected, queries].join(),
    );
  return { selected, gains, value, upperBound, ...(weights && { weights }), stop: stop.reason, rounds };
}

export const logOf = (read) => read("rounds.jsonl").trimEnd().split("\n").map(JSON.parse);

/** Runs a job into `out`, and lists the fields of all that is written and printed about it. */
export async function runAndListFields(json, read, job, out) {
  const texts = {
    "result.json": await json("run", job, "--out", out),
    "rounds.jsonl": logOf((name) => read(`${out}/${name}`)),
    "details.json": JSON.parse(read(`${out}/details.json`)),
    "run.json": JSON.parse(read(`${out}/run.json`)),
    "selection.csv": Object.fromEntries(
      read(`${out}/selection.csv`)
        .split("\n")[0]
        .split(",")
        .map((column) => [column, 0]),
    ),
    "status --json": await json("status", out),
    "--dry-run --json": await json("run", job, "--dry-run"),
  };
  if (job.startsWith("modules")) texts["check --json"] = await json("check", job, "--trials", "2");
  return Object.entries(texts).flatMap(([name, value]) => fieldsOf(value, `${name}: `));
}

/** A folder for one test, with a release's job files and data, and the runs in `folders`, as if it had written them there. */
export function releaseWorkspace(release, ...folders) {
  const work = workspace();
  cpSync(`test/releases/${release}/files`, work.path("."), { recursive: true });
  for (const folder of folders) {
    cpSync(`test/releases/${release}/${folder}`, work.path(folder), { recursive: true });
    changeRecord(work, folder, (record) =>
      JSON.parse(JSON.stringify(record).replaceAll(PINNED_IN, work.path("."))),
    );
  }
  return work;
}

/** Rewrites a run.json with a checksum that fits. */
export function changeRecord(work, folder, change) {
  const { checksum: _, ...record } = JSON.parse(work.read(`${folder}/run.json`));
  const changed = change(record);
  work.write(`${folder}/run.json`, { ...changed, checksum: sha256(JSON.stringify(changed)) });
}
