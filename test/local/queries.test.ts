import { describe, expect, test } from "vitest";
import { Part } from "../../src/shared/rounds/part.ts";
import { OBJECTIVES, randomInstance, seeded } from "../support/instances.ts";
import { isFeasible, near, objectiveOf, range, subsets } from "../support/naive.ts";
import { askerOf, load } from "../support/solve.ts";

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

async function flatAnswers(loaded, batch) {
  return (await askerOf(loaded)(batch)).answers.flatMap((answer) => [...answer]);
}

describe.each(Object.keys(OBJECTIVES))("%s", (kind) => {
  test("every kind of gain equals a difference of naive values, however the terms are sharded", async () => {
    for (let seed = 0; seed < 30; seed++) {
      const size = 10 + 2 * seed;
      const instance = randomInstance(kind, seed, size);
      const f = objectiveOf(instance);
      const loaded = await load(instance, 1 + (seed % 5));
      const { batch, asked } = everyQuery("gain", seeded(seed), size);
      const gains = await flatAnswers(loaded, batch);
      expect(gains).toHaveLength(asked.length);
      const wrong = asked.filter(({ row, set }, i) => !near(f(set) + gains[i], f([...set, row])));
      expect(wrong, `seed ${seed}`).toEqual([]);
    }
  });

  test("a warm part answers bit for bit as a cold one, whatever it was asked before", async () => {
    const random = seeded(7);
    const { shards, problem, executor } = await load(randomInstance(kind, 7, 30), 3);
    for (const ref of [...shards, problem.rules]) {
      const data = await executor.store.get(ref);
      const warm = new Part(data);
      for (let round = 0; round < 20; round++) {
        const { batch } = everyQuery(round % 2 ? "gain" : "span", random, 30);
        const longer = { ...batch, base: Uint32Array.of(...batch.base, round) };
        for (const asked of [batch, longer, longer])
          expect(warm.answer(asked)).toEqual(new Part(data).answer(asked));
      }
    }
  });
});

test("spans follow the ranks found by brute force, for dependent sets too", async () => {
  const seen = new Set();
  for (let seed = 0; seed < 150; seed++) {
    const instance = randomInstance("coverage", seed, 10);
    // The size limit and the first quota are one matroid. A second quota is another.
    const second = instance.constraints.filter(({ by }) => by).slice(1);
    const matroids = [instance.constraints.filter((rule) => !second.includes(rule)), second];
    const rank = (constraints, set) =>
      Math.max(
        ...subsets([...new Set(set)])
          .filter((subset) => isFeasible({ ...instance, constraints }, subset))
          .map((subset) => subset.length),
      );
    const { batch, asked } = everyQuery("span", seeded(seed), 10);
    const spans = await flatAnswers(await load(instance), batch);
    const expected = asked.map(({ row, set }) =>
      matroids.some((m) => rank(m, [...set, row]) === rank(m, set)),
    );
    expect(spans.map(Boolean), `seed ${seed}`).toEqual(expected);
    for (const spanned of expected) seen.add(spanned);
  }
  expect(seen.size).toBe(2);
});
