/** Has a release's own build write the files that later versions are tested against. README.md says how to run it. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { GetObjectCommand, ListBucketsCommand, ListObjectsV2Command, S3Client } from "@aws-sdk/client-s3";
import { execute } from "../support/cli.ts";
import { answerOf, flagsOf, keysOf, PINNED_IN, runAndListFields } from "../support/release.ts";

const FINISHED = ["ordered-blocks", "block-greedy", "amplified", "budget", "represent", "mixture"];
/** Each job is interrupted after this round. */
const STOPPED = {
  "ordered-blocks": 4,
  "block-greedy": 8,
  "lazy-greedy": 4,
  subsampled: 7,
  amplified: 35,
  budget: 9,
  "automatic-graph": 4,
};
/** On Lambda, the mixture is interrupted as the first task of this name starts. */
const STOPPED_ON_LAMBDA = {
  reading: "resolve-edges",
  read: "sort-points",
  preparing: "collect-cells",
  selecting: "answer",
  bounding: "dual-step",
};

const [checkout, name] = process.argv.slice(2);
const folder = join(process.cwd(), "test/releases", name);
const cli = join(checkout, "dist/cli/main.js");
const library = await import(pathToFileURL(join(checkout, "dist/cli/library.js")).href);

rmSync(PINNED_IN, { recursive: true, force: true });
cpSync(join(folder, "files"), PINNED_IN, { recursive: true });
process.chdir(PINNED_IN);
process.env.BLOCKPICK_CACHE = "off";

const read = (path) => readFileSync(path, "utf8");
const keep = (path) =>
  cpSync(path, join(folder, path), { recursive: true, filter: (file) => !file.endsWith("report.html") });
const keepJson = (path, value) => writeFileSync(join(folder, path), `${JSON.stringify(value, null, 1)}\n`);

async function json(...args) {
  const { status, stdout, stderr } = await execute(process.execPath, [cli, ...args, "--json"]);
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

const [answers, fields] = [{}, []];
for (const file of readdirSync(".").filter((file) => file.endsWith(".yaml"))) {
  const job = file.replace(".yaml", "");
  fields.push(...(await runAndListFields(json, read, file, `finished/${job}`)));
  answers[job] = answerOf((output) => read(`finished/${job}/${output}`));
  if (FINISHED.includes(job)) keep(`finished/${job}`);
}
keepJson("answers.json", answers);
keepJson("interface.json", {
  flags: await flagsOf(cli),
  jobKeys: keysOf(JSON.parse(read(join(checkout, "job.schema.json")))),
  fields: [...new Set(fields)].sort(),
  exports: Object.keys(library),
  selectionFields: Object.keys(await library.select("represent.yaml")),
});

for (const [job, last] of Object.entries(STOPPED)) {
  const stop = new AbortController();
  const onRound = ({ round }) => round === last && stop.abort();
  const ended = await library
    .select(`${job}.yaml`, { out: `stopped/${job}`, signal: stop.signal, onRound })
    .catch(() => null);
  if (ended) throw new Error(`${job} ended by round ${last}`);
}
keep("stopped");

await json("run", "ordered-blocks.yaml", "--out", "partial/ordered-blocks", "--max-rounds", "4");
keep("partial");

process.env.BLOCKPICK_CACHE = join(PINNED_IN, "cache");
await json("run", "mixture.yaml");
keep("cache");

for (const [stage, task] of Object.entries(STOPPED_ON_LAMBDA)) {
  let child = null;
  const relay = createServer(async (incoming, outgoing) => {
    const { method, url } = incoming;
    const { expect: _, ...headers } = incoming.headers;
    const body = await buffer(incoming);
    if (url.endsWith("/invocations") && JSON.parse(body).task === task && !child.killed) child.kill("SIGINT");
    const [reply] = await once(
      request(process.env.AWS_ENDPOINT_URL + url, { method, headers }).end(body),
      "response",
    );
    reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers));
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  const args = ["run", "mixture.yaml", "--executor", "lambda", "--no-cache", "--out", `on-lambda/${stage}`];
  const env = { ...process.env, AWS_ENDPOINT_URL: `http://127.0.0.1:${relay.address().port}` };
  child = spawn(process.execPath, [cli, ...args], { env, stdio: "ignore" });
  const [status] = await once(child, "close");
  relay.close().closeAllConnections();
  if (status !== 130) throw new Error(`the run that was to stop while ${stage} ended with ${status}`);
}
keep("on-lambda");

const s3 = new S3Client({ forcePathStyle: true });
const scratch = {};
for (const { Name: Bucket } of (await s3.send(new ListBucketsCommand())).Buckets)
  for (const { Key } of (await s3.send(new ListObjectsV2Command({ Bucket, Prefix: "scratch/" }))).Contents ??
    [])
    scratch[Key] = await (await s3.send(new GetObjectCommand({ Bucket, Key }))).Body.transformToString(
      "latin1",
    );
writeFileSync(join(folder, "scratch.json.gz"), gzipSync(JSON.stringify(scratch), { level: 9 }));
rmSync(PINNED_IN, { recursive: true });
