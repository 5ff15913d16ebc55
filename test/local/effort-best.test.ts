/** `effort: best`: annealing, plain exchanges, and the proof that picks are optimal. */
import { describe, expect, test } from "vitest";
import { bestModel } from "../../src/annealing/models/best-model.ts";
import { loadModel } from "../../src/annealing/models/load-model.ts";
import { ModelSum } from "../../src/annealing/models/model.ts";
import { pairModel } from "../../src/annealing/models/pair-model.ts";
import { canAnneal, planAnnealing } from "../../src/driver/search/annealing.ts";
import { bestMoves } from "../../src/oracles/best/moves.ts";
import { getAll } from "../../src/shared/storage/store.ts";
import { measurer } from "../support/all-pairs.ts";
import { siteFiles, workspace } from "../support/cli.ts";
import { BUILT_IN, EVERY_OBJECTIVE, randomInstance, seeded } from "../support/instances.ts";
import { near, objectiveOf, optimum, range, sum } from "../support/naive.ts";
import { isFeasible } from "../support/naive-constraints.ts";
import { atMost, batchOracleOf, covering, load, runnerOf } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";
import { feasibleInstance, reducedProblem, runWhole } from "../support/whole-runs.ts";

const BEST = { effort: "best" };

describe.each(Object.keys(EVERY_OBJECTIVE).map((kind, place) => [kind, place]))("%s", (kind, place) => {
  test("it keeps every constraint, is never below greedy, and claims only what brute force confirms", async () => {
    for (const seed of range(sweep(18, 2)).map((i) => place + 7 * i)) {
      const instance = feasibleInstance(kind, seed, 9);
      const [f, most, { tolerance }] = [objectiveOf(instance), optimum(instance), instance];
      const [greedy, best] = [await runWhole(instance), await runWhole(instance, { ...BEST, certify: 30 })];
      const label = `seed ${seed}`;
      expect(isFeasible(instance, best.picks), label).toBe(true);
      expect(near(best.value, f(best.picks), tolerance), label).toBe(true);
      expect(best.value, label).toBeGreaterThanOrEqual(greedy.value);
      expect(best.rounds, label).toBe(greedy.rounds);
      if (best.upperBound !== null)
        expect(best.upperBound > most || near(best.upperBound, most, tolerance), label).toBe(true);
      // Annealing can leave a set only by single exchanges under a graphic or linear constraint.
      const isFree = instance.constraints.every(({ type }) => type !== "graphic" && type !== "linear");
      if (best.optimal || (best.search?.method === "annealing" && isFree))
        expect(near(best.value, most, tolerance), `${label}: ${best.value} of ${most}`).toBe(true);
    }
  });
});

test.each(BUILT_IN.filter((kind) => kind !== "log-determinant"))(
  "%s: a model's gains and losses are those of the definition, as rows enter and leave",
  async (kind) => {
    const instance = { ...randomInstance(kind, 1, 8), constraints: [] };
    const loaded = await load(instance, 2);
    const { parts } = await batchOracleOf(loaded);
    const { runner } = runnerOf(loaded.executor);
    const { constraints, problem } = loaded;
    expect(canAnneal(parts, constraints, 1)).toBe(true);
    const request = { parts, constraints, rules: problem.rules, picks: Uint32Array.of(0), leastPicks: 0 };
    const models = [];
    for (const { shards, weight } of (await planAnnealing(request, runner)).refs.models) {
      const data = await getAll(runner.store, shards);
      models.push({ best: bestModel, load: loadModel, pairs: pairModel }[data[0].kind](data, weight, 8)());
    }
    const [model, f, random] = [new ModelSum(models), objectiveOf(instance), seeded(2)];
    const isClose = (change, from, to) => near(f(from) + change, f(to), instance.tolerance ?? 1e-7);
    // A model of all pairs leaves out what any first pick gives, so two picks always stay.
    let picks = [0, 1];
    for (const row of picks) model.add(row);
    for (const _ of range(40)) {
      const [pick] = random.shuffled(picks);
      const [row] = random.shuffled(range(8).filter((other) => !picks.includes(other)));
      const rest = picks.filter((other) => other !== pick);
      expect(isClose(model.lift(pick), rest, picks)).toBe(true);
      expect(isClose(model.gain(row), rest, [...rest, row])).toBe(true);
      const drops = picks.length === 6 || random.chance(0.6);
      model[drops ? "drop" : "restore"](pick);
      picks = drops ? rest : picks;
      if (picks.length < 2 || (picks.length < 6 && random.chance(0.6))) {
        model.add(row);
        picks = [...picks, row];
      }
    }
  },
);

/** Greedy takes the first row, which spoils the other two. */
const TRAP = ["a b c d", "a b e", "c d f"];

test("it finds what greedy misses, says that it is optimal, and logs the search apart from the rounds", async () => {
  const instance = covering(TRAP, atMost(2));
  const [greedy, best] = [await runWhole(instance), await runWhole(instance, BEST)];
  expect([greedy.value, greedy.optimal]).toEqual([5, undefined]);
  expect(best).toMatchObject({
    picks: [1, 2],
    value: 6,
    upperBound: 6,
    optimal: true,
    effort: "best",
    exchanged: 1,
  });
  expect([best.rounds, best.queries, best.search.gain]).toEqual([greedy.rounds, greedy.queries, 1]);
  const { work } = best;
  const lines = work.log().filter(({ kind }) => kind === "search");
  expect(lines.some((line) => "round" in line)).toBe(false);
  expect(sum(lines.map(({ moves }) => moves))).toBe(best.search.moves);
  const report = work.read("out/report.html");
  expect(report).toContain("<h3>Local search</h3>");
  expect((await work.blockpick("report", "out")).status).toBe(0);
  expect(work.read("out/report.html")).toBe(report);
  expect((await work.blockpick("run", "job.json")).stdout).toContain("the selection is optimal");
});

test("under a budget it trades one row for two, and two for one", async () => {
  const instance = covering(
    ["a b c d e", "f g h", "i j k", "l m"],
    [{ type: "budget", cost: "cost", max: 10 }],
  );
  instance.rows = instance.rows.map((row, i) => ({ ...row, cost: [7, 5, 5, 1][i] }));
  instance.rows.push({ items: "a b c d e f g h", half: 0, cost: 10 });
  expect((await runWhole(instance, BEST)).value).toBe(optimum(instance));
});

test("plain exchanges leave no single exchange that gains", async () => {
  let improved = 0;
  for (const seed of range(sweep(40, 8))) {
    const instance = { ...randomInstance("log-determinant", seed, 24), constraints: atMost(10) };
    const { picks, value, search } = await runWhole(instance, BEST);
    const f = objectiveOf(instance);
    const exchanged = picks.flatMap((_, place) => range(24).map((row) => f(picks.with(place, row))));
    expect(search.method).toBe("exchanges");
    expect(near(Math.max(value, ...exchanged), value, instance.tolerance ?? 1e-8), `seed ${seed}`).toBe(true);
    improved += Number(search.gain > 0);
  }
  expect(improved).toBeGreaterThan(0);
});

test("moves sets the work, and the answer does not depend on the threads", async () => {
  const work = workspace(siteFiles({ ...BEST, certify: false, algorithm: { moves: 200_000 } }));
  const [one, three] = [await work.run("job.json"), await work.run("job.json", "--workers", "3")];
  expect([one.search.moves, one.search.gain > 0]).toEqual([200_000, true]);
  expect([three.selected, three.value]).toEqual([one.selected, one.value]);
  // The picks are in greedy's order.
  expect(one.gains.every((gain, i) => i === 0 || gain <= one.gains[i - 1] + 1e-9)).toBe(true);
});

test("on a reduced problem, the picks are judged on all rows", async () => {
  const instance = { ...reducedProblem(), constraints: atMost(12), include: [3] };
  const normal = await runWhole(instance);
  const best = await runWhole(instance, { ...BEST, certify: false, algorithm: { moves: 200_000 } });
  expect([best.graph.kind, best.rounds, best.picks[0]]).toEqual(["reduced", normal.rounds, 3]);
  expect(best.fit.mean).toBeCloseTo(measurer(instance)(best.picks).mean, 9);
  expect(best.fit.mean).toBeLessThanOrEqual(normal.fit.mean);
  expect(best.search.gain).toBeCloseTo(best.value - normal.value, 6);
});

test("--effort replaces the job's, also when the run is resumed", async () => {
  const work = workspace(siteFiles({ rowCount: 60, effort: "quick", algorithm: { rounds: 4 } }));
  const whole = await work.run("job.json", "--effort", "best");
  expect(await work.run("job.json", "--effort", "best", "--max-rounds", "2")).toMatchObject({
    partial: true,
  });
  expect(await work.json("resume", "out")).toMatchObject({ effort: "best", selected: whole.selected });
});

test.each([
  [{ algorithm: { moves: 5 } }, "algorithm.moves must be left out unless effort is best"],
  [{ ...BEST, algorithm: { rounds: 5 } }, "algorithm.rounds must be left out unless effort is quick"],
  [
    { effort: "quick", algorithm: { type: "amplified" } },
    "algorithm.type must be ordered-blocks when effort is quick",
  ],
])("%j is refused", async (keys, message) => {
  const { status, stderr } = await workspace(siteFiles(keys)).blockpick("run", "job.json");
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test("lists that are cut, or drawn from a sample of the rows, keep the picks' value and overrate no set", async () => {
  for (const [kind, kept] of [
    ["dense cosine", { listed: 2, share: 1 }],
    ["weighted coverage", { listed: 30, share: 0.5 }],
  ]) {
    const instance = { ...randomInstance(kind, 1, 30), constraints: [] };
    const { shards, executor } = await load(instance, 1);
    const picks = Uint32Array.of(3, 11, 20);
    const open = bestModel([bestMoves(await executor.store.get(shards[0]), { ...kept, picks })], 1, 30);
    const modelled = (set) => {
      const model = open();
      return sum(set.map((row) => [model.gain(row), model.add(row)][0]));
    };
    const f = objectiveOf(instance);
    const errors = range(30).map(
      (row) => f([3, 11, row]) - f([...picks]) - modelled([3, 11, row]) + modelled([...picks]),
    );
    expect([Math.min(...errors) > -1e-9, Math.max(...errors) > 1e-6], kind).toEqual([true, true]);
  }
});
