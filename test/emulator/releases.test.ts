/** A run that a release left on Lambda goes on with the prepared data that the release stored. */

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { findStack } from "../../src/driver/executors/stack.ts";
import { bucketNamed } from "../support/aws.ts";
import {
  answerOf,
  changeRecord,
  logOf,
  pinned,
  RELEASES,
  releaseWorkspace,
  sha256,
} from "../support/release.ts";

/** Prepared data is trusted for only five days, so this dates the checkpoint's from today. Both times have 13 digits. */
function renewCheckpoint(work, folder) {
  const file = work.path(`${folder}/${work.list(folder).find((name) => name.startsWith("checkpoint-"))}`);
  const text = readFileSync(file, "latin1").replace(/"since":\d{13}/, `"since":${Date.now()}`);
  writeFileSync(file, text, "latin1");
  changeRecord(work, folder, (record) => ({
    ...record,
    checkpoint: { ...record.checkpoint, checksum: sha256(readFileSync(file)) },
  }));
}

describe.each(RELEASES)("release %s", (release) => {
  beforeAll(async () => {
    const bucket = bucketNamed((await findStack("dev")).bucket);
    const scratch = JSON.parse(gunzipSync(readFileSync(`test/releases/${release}/scratch.json.gz`)));
    for (const [key, text] of Object.entries(scratch)) await bucket.write(key, Buffer.from(text, "latin1"));
  });

  test.each(readdirSync(`test/releases/${release}/on-lambda`))("stopped at the stage %s", async (stage) => {
    const folder = `on-lambda/${stage}`;
    const work = releaseWorkspace(release, folder);
    renewCheckpoint(work, folder);
    await work.json("resume", folder);
    const read = (name) => work.read(`${folder}/${name}`);
    expect(answerOf(read)).toEqual(pinned(release, "answers.json").mixture);
    const phases = logOf(read).flatMap((line) => ("round" in line || line.kind === "bound" ? [] : line.kind));
    expect(phases).toEqual(["load", "read", "prepare", "evaluate", "write"]);
  });
});
