import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { siteFiles, workspace } from "../support/cli.ts";
import { exampleJob } from "../support/examples.ts";
import { seeded } from "../support/instances.ts";
import { range, sum } from "../support/naive.ts";
import { outcome } from "../support/solve.ts";

const FINISHED = ["details.json", "report.html", "result.json", "rounds.jsonl", "run.json", "selection.csv"];

describe("a run of some 2,000 rounds", () => {
  const files = { "job.json": exampleJob("zipcodes", { algorithm: { type: "block-greedy" } }) };
  let whole = null;

  async function begin() {
    const work = workspace(files);
    whole ??= outcome(await work.run("job.json", "--out", "whole"));
    const command = work.start("run", "job.json", "--out", "out");
    await command.says(/Round 1:/);
    return { work, command };
  }

  test("Ctrl-C stops it with every round kept, and resume finishes it", async () => {
    const { work, command } = await begin();
    command.kill("SIGINT");
    const { status, stderr } = await command.ended;
    expect([status, stderr]).toEqual([
      130,
      expect.stringMatching(/Interrupted after [\d,]+ rounds?\. To carry on: blockpick resume out\n$/),
    ]);
    const stopped = await work.json("status", "out");
    expect(stopped).toMatchObject({ status: "interrupted", target: 2000 });
    expect(stopped.rounds).toBeGreaterThan(0);

    const result = await work.json("resume", "out", "--workers", "1");
    expect(outcome(result)).toEqual(whole);
    expect([result.retries, result.workers, work.list("out")]).toEqual([0, 1, FINISHED]);
    expect(work.log().flatMap(({ round }) => round ?? [])).toEqual(range(whole.rounds).map((i) => i + 1));
    expect(sum(work.log().map(({ time }) => time))).toBeCloseTo(result.time, 4);
  });

  test("killed at random moments and resumed each time, it ends in the same selection", async () => {
    const { work, command } = await begin();
    command.kill("SIGKILL");
    await command.ended;
    expect(await work.json("status", "out")).toMatchObject({
      status: "stopped",
      cause: expect.stringContaining("is gone"),
    });
    const random = seeded(2);
    for (let kills = 0; kills < 3; kills++) {
      const resumed = work.start("resume", "out");
      await sleep(random.whole(300, 2500));
      resumed.kill("SIGKILL");
      await resumed.ended;
    }
    const result = await work.json("resume", "out");
    expect(outcome(result)).toEqual(whole);
    expect(result.retries).toBeGreaterThan(0);
  });

  test("a cap that resume has lifted stays lifted, even if that resume is killed at once", async () => {
    const work = workspace(files);
    await work.run("job.json", "--max-rounds", "4");
    const resumed = work.start("resume", "out", "--max-rounds", "600");
    await resumed.says(/Resuming after 4 rounds/);
    resumed.kill("SIGKILL");
    await resumed.ended;
    expect(await work.json("resume", "out")).toMatchObject({ partial: true, rounds: 600 });
  });

  test("a frozen driver that wakes after another has finished its run changes nothing", async () => {
    const { work, command } = await begin();
    command.kill("SIGSTOP");
    expect(outcome(await work.json("resume", "out"))).toEqual(whole);
    const finished = work.contents("out");
    command.kill("SIGCONT");
    expect(await command.ended).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("another driver has taken over"),
    });
    expect(work.contents("out")).toEqual(finished);
  });

  test("cancel stops it, and of three drivers that then resume it at once, those that finish agree", async () => {
    const { work, command } = await begin();
    command.kill("SIGSTOP");
    expect((await work.blockpick("cancel", "out")).stdout).toMatch(/^Cancelled/);
    await sleep(1000); // so that a checkpoint is due
    command.kill("SIGCONT");
    expect(await command.ended).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("the run was cancelled"),
    });
    expect((await work.json("status", "out")).status).toBe("cancelled");

    const ends = await Promise.all(range(3).map(() => work.blockpick("resume", "out", "--json")));
    expect(ends.filter(({ status }) => status === 0).length).toBeGreaterThan(0);
    for (const { status, stdout, stderr } of ends) {
      if (status === 0) expect(stdout).toBe(work.read("out/result.json"));
      else expect(stderr).toContain("another driver has taken over");
    }
    expect([outcome(JSON.parse(work.read("out/result.json"))), work.list("out")]).toEqual([whole, FINISHED]);
    expect((await work.blockpick("cancel", "out")).stdout).toBe("Nothing to cancel: the run is done.\n");
  });
});

test("Ctrl-C stops a local search between its stages, and resume gives the picks of an unbroken run", async () => {
  const work = workspace(siteFiles({ effort: "best", certify: false, algorithm: { moves: 2.5e7 } }));
  const whole = await work.run("job.json", "--out", "whole");
  const run = work.start("run", "job.json", "--out", "out", "--workers", "1");
  await run.says(/Local search/);
  run.kill("SIGINT");
  expect((await run.ended).status).toBe(130);
  const resumed = await work.json("resume", "out", "--workers", "2");
  expect([resumed.selected, resumed.search.moves]).toEqual([whole.selected, whole.search.moves]);
});
