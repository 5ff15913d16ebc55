/**
 * `npm run bench:objectives -- [digits] [words] [cities] [certify]`: the default against lazy greedy on every objective,
 * and the upper bound on the reference workloads. Exits 1 if a target is missed.
 */
import { mkdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import Papa from "papaparse";
import { indexes, sum } from "../src/shared/arrays.ts";
import { formatNumber } from "../src/shared/wording.ts";
import { chosen, machine } from "./command.ts";
import { glove } from "./embeddings.ts";
import { measure, type Run } from "./measure.ts";
import { printHeader, printRow } from "./table.ts";
import { printTargets, target } from "./target.ts";
import { DATA, largestCities, limits, PLACES_OBJECTIVE, WORKLOADS, writeJob } from "./workloads.ts";

const SEEDS = [1, 2, 3];
const WORDS = 5000;

interface Case {
  objective: object;
  more?: object[];
}

interface Data {
  rows: object[];
  constraints: object[];
  cases: Record<string, Case>;
}

/** `similar` are the keys of a similarity, and `score` is a column. `group` picks out some rows. */
function overSimilarities(
  similar: object,
  score: string,
  group: object,
  lambda: number,
): Record<string, Case> {
  const over = (type: string, keys: object = {}): Case => ({ objective: { ...similar, type, ...keys } });
  const parts = [over("facility-location"), { weight: 0.5, objective: { type: "score", column: score } }];
  return {
    "facility location, query": over("facility-location", { query: { where: group } }),
    "facility location, owned": over("facility-location", { owned: { where: group } }),
    "saturated coverage": over("saturated-coverage", { saturation: 0.04 }),
    "graph cut, λ = 0.5": over("graph-cut"),
    [`graph cut, λ = ${lambda}`]: over("graph-cut", { lambda }),
    "score with a penalty": over("score", { column: score, penalty: 0.05 }),
    "facility location and a score": { objective: { type: "mixture", parts } },
  };
}

/** A digit's score and its cost both go by its ink. */
function digits(): Data {
  const features = indexes(64).map((i) => `p${i}`);
  const read = Papa.parse<Record<string, number>>(readFileSync("examples/data/digits.csv", "utf8"), {
    header: true,
    dynamicTyping: true,
    skipEmptyLines: true,
  });
  const rows = read.data.map((row) => ({
    ...row,
    ink: sum(features.map((name) => row[name])) / 64,
    probabilities: JSON.stringify(features.map((name) => row[name] / 640)),
  }));
  const cosine = { features, similarity: "cosine" };
  const facility = (similarity: string): Case => ({
    objective: { type: "facility-location", features, similarity },
  });
  const based = (keys: object): Case => ({ objective: { type: "feature-based", features, ...keys } });
  return {
    rows,
    constraints: limits(100, "label", 12),
    cases: {
      ...overSimilarities(cosine, "ink", { label: 3 }, 5),
      "facility location, hamming": facility("hamming"),
      "facility location, jaccard": facility("jaccard"),
      "facility location, budget": {
        ...facility("cosine"),
        more: [{ type: "budget", cost: "ink", max: 400 }],
      },
      "log-determinant": { objective: { type: "log-determinant", ...cosine } },
      "feature-based, sqrt": based({}),
      "feature-based, log1p": based({ concave: "log1p" }),
      "feature-based, min": based({ concave: "min", cap: 500 }),
      "probabilistic coverage": { objective: { type: "probabilistic-coverage", features: "probabilities" } },
      score: { objective: { type: "score", column: "ink" } },
    },
  };
}

/** The commonest words' vectors, which are signed. A commoner word has a higher score. */
function words(): Data {
  const cosine = { vectors: basename(glove(WORDS)).replace(".json", ".npy"), similarity: "cosine" };
  return {
    rows: indexes(WORDS).map((id) => ({
      id,
      score: 1 + Math.log10(WORDS / (id + 1)),
      band: Math.floor(id / 100),
    })),
    constraints: limits(250, "band", 10),
    cases: {
      ...overSimilarities(cosine, "score", { band: 20 }, 5),
      "log-determinant": { objective: { type: "log-determinant", ...cosine } },
    },
  };
}

function cities(): Data {
  const { neighbors: _, ...geo } = PLACES_OBJECTIVE;
  const byPeople = { ...PLACES_OBJECTIVE, weight: "population" };
  return {
    rows: largestCities(),
    constraints: limits(500, "country", 50),
    cases: {
      ...overSimilarities(PLACES_OBJECTIVE, "size", { country: ["FR", "DE", "IT", "IN"] }, 1),
      "facility location, budget": {
        objective: byPeople,
        more: [{ type: "budget", cost: "cost", max: 20_000 }],
      },
      "log-determinant": { objective: { ...geo, type: "log-determinant", scale: 3000 } },
    },
  };
}

const percent = (share: number): string => `${(Math.floor(share * 1e4 + 1e-5) / 100).toFixed(2)}%`;
const ofBound = ({ value, upperBound }: Run): string =>
  upperBound === null ? "" : percent(value / upperBound);

function compare(name: string, { rows, constraints, cases }: Data): void {
  for (const [title, { objective, more = [] }] of Object.entries(cases)) {
    const job = writeJob(`objectives-${name}`, rows, objective, [...constraints, ...more]);
    const run = (algorithm: object): Run => measure(job, { algorithm });
    const lazy = run({ type: "lazy-greedy" });
    const [worst] = SEEDS.map((seed) => run({ seed })).sort((a, b) => a.value - b.value);
    const share = worst.value / lazy.value;
    const counts = [worst.selected.length, worst.rounds, lazy.rounds].map(formatNumber);
    printRow([
      name,
      title,
      percent(share),
      ofBound(worst),
      ...counts,
      worst.seconds.toFixed(1),
      lazy.seconds.toFixed(1),
    ]);
    target(share >= 0.99, `${name}, ${title}: the default reaches 99% of lazy greedy on every seed`);
  }
}

function certify(): void {
  console.log();
  printHeader([
    "workload",
    "of the bound after one round",
    "with certify",
    "its rounds",
    "their time, s",
    "the rest, s",
  ]);
  for (const name of ["digits", "zipcodes", "glosses", "cities"]) {
    const job = WORKLOADS[name]();
    const run = measure(job, { certify: true });
    const { rounds = 0, time = 0 } = run.bounding ?? {};
    printRow([
      name,
      ofBound(measure(job, {})),
      ofBound(run),
      String(rounds),
      time.toFixed(1),
      (run.time - time).toFixed(1),
    ]);
    target(
      run.value >= 0.93 * (run.upperBound ?? Infinity),
      `${name}: with certify, the value is 93% of the bound`,
    );
  }
}

const SETS: Record<string, () => Data> = { digits, words, cities };
const { names } = chosen([...Object.keys(SETS), "certify"]);
mkdirSync(DATA, { recursive: true });
console.log(`The worst of ${SEEDS.length} seeds. ${machine()}\n`);
printHeader(
  ["data", "objective", "of greedy", "of the bound", "picks", "rounds", "greedy's", "process, s", "greedy's"],
  2,
);
for (const name of names) if (name in SETS) compare(name, SETS[name]());
if (names.includes("certify")) certify();
printTargets();
