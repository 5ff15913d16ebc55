import { describe, expect, test } from "vitest";
import { isMonotone, oracleSettingsOf } from "../../src/objectives/index.ts";
import { Part } from "../../src/worker/part.ts";
import {
  BUILT_IN,
  EVERY_MONOTONE,
  EVERY_OBJECTIVE,
  randomInstance,
  SAMPLED,
  seeded,
} from "../support/instances.ts";
import { multilinear, near, objectiveOf, range, subsets, sum } from "../support/naive.ts";
import { batchOracleOf, load } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";

/** One query of each kind, and for each answer the row and the set that it is measured against. */
function everyQuery(measure, random, size) {
  const order = random.shuffled(range(size));
  const base = order.slice(0, random.whole(0, 3));
  const rows = order.slice(3, 3 + random.whole(1, 5));
  const sample = random.shuffled(order.slice(3)).slice(0, 4);
  const sizes = [0, 1, 4];
  const query = { measure, rows: Uint32Array.from(rows) };
  const queries = [
    { ...query, kind: "ordered" },
    { ...query, kind: "leave-one-out" },
    { ...query, kind: "sampled", sample: Uint32Array.from(sample), sizes },
    { ...query, kind: "current" },
  ];
  const asked = [
    ...rows.map((row, i) => [row, rows.slice(0, i)]),
    ...rows.map((row) => [row, rows.filter((other) => other !== row)]),
    ...sizes.flatMap((length) => rows.map((row) => [row, sample.slice(0, length)])),
    ...rows.map((row) => [row, []]),
  ].map(([row, extra]) => ({ row, set: [...base, ...extra] }));
  return { batch: { base: Uint32Array.from(base), queries }, asked };
}

/** A few rows have chances already, some of them 0 or 1. */
function someRelaxation(random, size) {
  const rows = random.shuffled(range(size)).slice(0, 4);
  const probability = (least) =>
    [least, 1, random.real(least, 1)][random.whole(0, 3)] ?? random.real(least, 1);
  const unpicked = rows.map(() => probability(0));
  const picked = unpicked.map(probability);
  const rate = random.real(0.1, 0.9);
  const chancesAt = (set) =>
    new Map([
      ...set.map((row) => [row, rate]),
      ...rows.map((row, i) => [row, (set.includes(row) ? picked : unpicked)[i]]),
    ]);
  const arrays = {
    rows: new Uint32Array(rows),
    unpicked: new Float64Array(unpicked),
    picked: new Float64Array(picked),
  };
  return { relaxation: { ...arrays, rate }, chancesAt };
}

/** For each answer to a relaxed batch, what the mean over every possible set makes it. */
function relaxedQueries(instance, seed) {
  const random = seeded(seed);
  const { length } = instance.rows;
  const { relaxation, chancesAt } = someRelaxation(random, length);
  const { batch, asked } = everyQuery("gain", random, length);
  const all = subsets(range(length)).map((set) => [sum(set.map((row) => 2 ** row)), set]);
  const f = objectiveOf(instance);
  const values = new Map(all.map(([bits, set]) => [bits, f(set)]));
  const g = (set) => multilinear((some) => values.get(sum(some.map((row) => 2 ** row))), chancesAt(set));
  return {
    batch: { ...batch, relaxation },
    expected: asked.map(({ row, set }) => g([...set, row]) - g(set)),
  };
}

async function flatAnswers(loaded, batch) {
  return (await (await batchOracleOf(loaded)).ask(batch)).answers.flatMap((answer) => [...answer]);
}

describe.each(Object.keys(EVERY_OBJECTIVE))("%s", (kind) => {
  test("every kind of gain equals a difference of naive values, however the terms are sharded", async () => {
    for (let seed = 0; seed < sweep(30, 5); seed++) {
      const size = 10 + 2 * seed;
      const instance = randomInstance(kind, seed, size);
      const f = objectiveOf(instance);
      const loaded = await load(instance, 1 + (seed % 5));
      const { batch, asked } = everyQuery("gain", seeded(seed), size);
      const gains = await flatAnswers(loaded, batch);
      expect(gains).toHaveLength(asked.length);
      const wrong = asked.filter(
        ({ row, set }, i) => !near(f(set) + gains[i], f([...set, row]), instance.tolerance),
      );
      expect(wrong, `seed ${seed}`).toEqual([]);
    }
  });

  test("no gain rises as the set grows, and some are negative only where it is not said to be monotone", async () => {
    let least = 0;
    for (let seed = 0; seed < sweep(20, 5); seed++) {
      const instance = randomInstance(kind, seed, 12);
      const loaded = await load(instance, 1 + (seed % 3));
      const rows = Uint32Array.from(range(12));
      const sample = Uint32Array.from(seeded(seed).shuffled(range(12)));
      const query = { kind: "sampled", measure: "gain", rows, sample, sizes: range(12) };
      const gains = await flatAnswers(loaded, { base: new Uint32Array(0), queries: [query] });
      const slack = 1e-9 * Math.max(...gains.map(Math.abs));
      // Once it is in the set, a row gains 0 whatever it gained before.
      const isOutside = (i) => sample.indexOf(i % 12) >= Math.floor(i / 12);
      expect(
        gains.filter((gain, i) => isOutside(i) && gain > gains[i - 12] + slack),
        `seed ${seed}`,
      ).toEqual([]);
      expect(
        gains.filter((gain, i) => !isOutside(i) && gain !== 0),
        `seed ${seed}`,
      ).toEqual([]);
      expect(isMonotone(loaded.job.objective)).toBe(kind in EVERY_MONOTONE);
      least = Math.min(least, ...gains.map((gain) => gain + slack));
    }
    expect(least < 0).toBe(!(kind in EVERY_MONOTONE));
  });
});

test.each(BUILT_IN.filter((kind) => !SAMPLED.includes(kind)))(
  "%s: every kind of gain on a relaxation equals a difference of means over all sets",
  async (kind) => {
    for (let seed = 0; seed < sweep(12, 5); seed++) {
      const instance = randomInstance(kind, seed, 8);
      const { batch, expected } = relaxedQueries(instance, seed);
      const gains = await flatAnswers(await load(instance, 1 + (seed % 3)), batch);
      expect(
        expected.filter((gain, i) => !near(gain, gains[i], 100 * instance.tolerance || undefined)),
        `seed ${seed}`,
      ).toEqual([]);
    }
  },
);

test.each(BUILT_IN)(
  "%s: a warm part answers bit for bit as a cold one, whatever it was asked before",
  async (kind) => {
    const random = seeded(7);
    const loaded = await load(randomInstance(kind, 7, 30), 3);
    const { problem, executor } = loaded;
    const shards = (await batchOracleOf(loaded)).parts.flatMap(({ objective, refs }) =>
      refs.map((ref) => [ref, oracleSettingsOf(objective)]),
    );
    for (const [ref, settings] of [...shards, [problem.rules]]) {
      const data = await executor.store.get(ref);
      const warm = new Part(data, settings);
      const relaxations = [
        undefined,
        ...range(2).map(() => ({
          ...someRelaxation(random, 30).relaxation,
          sampling: { count: 3, seed: 1 },
        })),
      ];
      for (let round = 0; round < 30; round++) {
        const batch = {
          ...everyQuery(round % 2 ? "gain" : "span", random, 30).batch,
          relaxation: relaxations[Math.floor(round / 5) % 3],
        };
        const longer = { ...batch, base: Uint32Array.of(...batch.base, round) };
        for (const asked of [batch, longer, longer])
          expect(warm.answer(asked)).toEqual(new Part(data, settings).answer(asked));
      }
    }
  },
);

test.each(SAMPLED)("%s: sampled gains on a relaxation come near the means over all sets", async (kind) => {
  for (let seed = 0; seed < sweep(4, 2); seed++) {
    const instance = randomInstance(kind, seed, 8);
    const { batch, expected } = relaxedQueries(instance, seed);
    const sampled = { ...batch, relaxation: { ...batch.relaxation, sampling: { count: 4000, seed } } };
    const gains = await flatAnswers(await load(instance), sampled);
    const slack = 0.04 * Math.max(...expected.map(Math.abs));
    expect(
      expected.filter((gain, i) => Math.abs(gain - gains[i]) > slack),
      `seed ${seed}`,
    ).toEqual([]);
  }
});
