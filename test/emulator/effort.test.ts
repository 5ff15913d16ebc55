/** Efforts, spread and a radius on the AWS executors. */
import { beforeAll, expect, test } from "vitest";
import { siteFiles, workspace } from "../support/cli.ts";
import { filesOf, randomInstance, seeded } from "../support/instances.ts";
import { range, sum } from "../support/naive.ts";
import { atMost, outcome } from "../support/solve.ts";
import { deployStack } from "../support/stack.ts";

let stack = null;
beforeAll(async () => {
  // Short steps make the driver function stop and go on, within the local search too.
  stack = await deployStack({ stepSeconds: 0.3 });
});

const found = (result) => [
  outcome(result),
  result.guarantee,
  result.fit,
  result.spread,
  result.search?.moves,
];
const sites = (objective, keys) =>
  siteFiles({ objective: { features: ["lat", "lon"], similarity: "geo", ...objective }, ...keys });
const BEST = { effort: "best", certify: 2 };

function nearCopies() {
  const random = seeded(1);
  const rows = range(200).map((row) =>
    Object.fromEntries(range(10).map((i) => [`f${i}`, (((row % 70) * i * i) % 11) + random.real(0, 0.1)])),
  );
  const keys = { similarity: "euclidean", minDistance: 0.15, search: "approximate" };
  return filesOf({ rows, objective: { type: "spread", features: Object.keys(rows[0]), ...keys } });
}

test.each([
  ["effort quick, filled", siteFiles({ effort: "quick", fill: true, algorithm: { rounds: 6 } })],
  [
    "annealing within a radius, stratified",
    sites(
      { type: "facility-location", radius: 60 },
      {
        ...BEST,
        constraints: [...atMost("5%"), { type: "stratify", by: "state" }],
        algorithm: { epsilon: 0.6, moves: 1e5 },
      },
    ),
  ],
  [
    "plain exchanges",
    filesOf(
      { ...randomInstance("log-determinant", 2, 24), constraints: atMost(5) },
      { ...BEST, algorithm: { epsilon: 0.6 } },
    ),
  ],
  [
    "spread with exchanges",
    sites({ type: "spread" }, { effort: "best", include: ["s5"], algorithm: { moves: 1e6 } }),
  ],
  ["near-duplicates on a graph", nearCopies()],
])("%s is the same on all three executors", async (_, files) => {
  const work = workspace(files);
  const local = await work.run("job.json");
  for (const executor of ["lambda", "step-functions"])
    expect(found(await work.run("job.json", ...stack.on(executor), "--workers", "3")), executor).toEqual(
      found(local),
    );
});

test("the local search is billed apart, stops at --max-cost, and resumes to the same picks", async () => {
  const work = workspace(
    siteFiles({ effort: "best", certify: false, algorithm: { epsilon: 0.6, moves: 2e7 } }),
  );
  const inSteps = await work.run("job.json", ...stack.on("step-functions"));
  const whole = await work.run("job.json", ...stack.on("lambda"));
  expect(found(inSteps)).toEqual(found(whole));
  const lines = work.log().filter(({ kind }) => kind === "search");
  expect(lines.length).toBeGreaterThan(2);
  expect(whole.search.dollars).toBe(sum(lines.map(({ cost }) => cost.dollars)));

  const halfway = whole.cost.dollars - whole.search.dollars / 2;
  const cap = await work.run("job.json", ...stack.on("lambda"), "--max-cost", String(halfway));
  expect([cap.partial, cap.rounds, cap.search.moves < whole.search.moves]).toEqual([
    true,
    whole.rounds,
    true,
  ]);
  expect(found(await work.json("resume", "out"))).toEqual(found(whole));
});
