/** What a release offered still works, and what it stored still opens. */

import { cpSync, readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as library from "../../src/library/index.ts";
import { CLI, execute, workspace } from "../support/cli.ts";
import {
  answerOf,
  flagsOf,
  keysOf,
  logOf,
  pinned,
  RELEASES,
  releaseWorkspace,
  runAndListFields,
} from "../support/release.ts";

const missingFrom = (now, released) => released.filter((item) => !now.includes(item));
/** After a resume, lazy-greedy measures every row again, so its counts of queries differ from a whole run's. */
const withoutQueries = (answer) => ({
  ...answer,
  rounds: answer.rounds.map((round) => round.replace(/,\d+$/, "")),
});

describe.each(RELEASES)("release %s", (release) => {
  const offered = pinned(release, "interface.json");
  const answers = pinned(release, "answers.json");
  const runsIn = (kind) =>
    readdirSync(`test/releases/${release}/${kind}`).map((job) => [`${kind}/${job}`, job]);
  const answerIn = (work, folder) => answerOf((name) => work.read(`${folder}/${name}`));

  test("its flags, job keys and library exports are all still there", async () => {
    expect(offered.flags).toContain("select --per");
    expect(missingFrom(await flagsOf(CLI), offered.flags)).toEqual([]);
    const schema = JSON.parse(readFileSync("job.schema.json", "utf8"));
    expect(missingFrom(keysOf(schema), offered.jobKeys)).toEqual([]);
    expect(missingFrom(Object.keys(library), offered.exports)).toEqual([]);
    const selection = await library.select(`test/releases/${release}/files/represent.yaml`, { workers: 1 });
    expect(missingFrom(Object.keys(selection), offered.selectionFields)).toEqual([]);
  });

  test("its job files give its answers, with all its result fields", async () => {
    const work = releaseWorkspace(release);
    const fields = [];
    for (const [job, answer] of Object.entries(answers)) {
      fields.push(...(await runAndListFields(work.json, work.read, `${job}.yaml`, job)));
      // The release took a neighbour graph for this job's objective. It is now all pairs, which are worth more.
      if (job === "automatic-graph") expect(answerIn(work, job).value).toBeGreaterThan(answer.value);
      else expect(answerIn(work, job), job).toEqual(answer);
    }
    expect(missingFrom(fields, offered.fields)).toEqual([]);
  });

  test("code that was written for its types compiles with today's", async () => {
    const released = readFileSync(`test/releases/${release}/library.d.ts`, "utf8");
    const { types } = JSON.parse(readFileSync("package.json", "utf8")).exports["."];
    const names = Array.from(released.matchAll(/^export (?:type|interface) (\w+)/gm), ([, name]) => name);
    // A caller receives these two, and gives all the others.
    const received = ["Round", "Selection"];
    const work = workspace({
      "released.d.ts": released,
      "use.mts": [
        'import type * as Then from "./released.js";',
        `import type * as Now from ${JSON.stringify(resolve(types).replace(/\.d\.ts$/, ".js"))};`,
        ...names.map((name) => {
          const [from, to] = received.includes(name) ? ["Now", "Then"] : ["Then", "Now"];
          return `export const as${name} = (value: ${from}.${name}): ${to}.${name} => value;`;
        }),
        "export const asSelect = (select: typeof Now.select): typeof Then.select => select;",
      ].join("\n"),
    });
    expect(names).toContain("Job");
    const flags = ["--strict", "--noEmit", "--module", "nodenext", "use.mts"];
    const { status, stdout } = await execute(resolve("node_modules/.bin/tsc"), flags, {
      cwd: work.path("."),
    });
    expect([stdout, status]).toEqual(["", 0]);
  });

  test.each(runsIn("finished"))("%s opens, and has a report", async (folder, job) => {
    const work = releaseWorkspace(release, folder);
    const { selected } = answers[job];
    expect(await work.json("status", folder)).toMatchObject({ status: "done", selected: selected.length });
    expect(await work.json("resume", folder)).toEqual(pinned(release, `${folder}/result.json`));
    expect(await work.blockpick("report", folder)).toMatchObject({ status: 0 });
    expect(work.read(`${folder}/report.html`)).toContain(`Selected ${selected.length} of 48 rows`);
  });

  test.each([...runsIn("stopped"), ...runsIn("partial")])(
    "%s goes on from its checkpoint to the answer of the whole run",
    async (folder, job) => {
      const work = releaseWorkspace(release, folder);
      const { rounds } = pinned(release, `${folder}/run.json`).standing;
      const { status, stderr } = await work.blockpick("resume", folder);
      expect([status, stderr]).toEqual([0, expect.stringContaining(`Resuming after ${rounds} rounds`)]);
      expect(withoutQueries(answerIn(work, folder))).toEqual(withoutQueries(answers[job]));
      // A local run reads its input again when it resumes. The release's rounds come before that, and are not repeated.
      const log = logOf((name) => work.read(`${folder}/${name}`));
      const resumedAt = log.findLastIndex(({ kind }) => kind === "read");
      expect(log.slice(0, resumedAt).filter((line) => "round" in line)).toHaveLength(rounds);
    },
  );

  test("its cache entry is not misread", async () => {
    const work = releaseWorkspace(release);
    cpSync(`test/releases/${release}/cache`, work.path("cache"), { recursive: true });
    vi.stubEnv("BLOCKPICK_CACHE", work.path("cache"));
    onTestFinished(() => void vi.unstubAllEnvs());
    await work.run("mixture.yaml");
    expect(answerIn(work, "out")).toEqual(answers.mixture);
  });
});
