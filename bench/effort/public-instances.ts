/** Public instances as jobs. effort.py converts their files, and scores picks on them. */
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join, parse } from "node:path";
import { answerOf } from "../python.ts";
import { DATA } from "../workloads.ts";

export const ask = <Answer>(command: string, request: object): Answer =>
  answerOf("effort", [command], { input: JSON.stringify(request) });

/** The published optima, and for cuts the best known values. Any other p-median or Gset file in the folder is run too. */
const BEST_KNOWN: Record<string, number> = {
  "NewYork, 50": 1_153_640,
  "NewYork, 60": 1_288_174,
  "NewYork, 70": 1_396_333,
  "NewYork, 80": 1_481_434,
  "NewYork, 90": 1_539_992,
  pmed1: 5819,
  pmed5: 1355,
  pmed10: 1255,
  pmed25: 1828,
  pmed40: 5128,
  G14: 3064,
  G22: 13_359,
  G70: 9591,
};
/** The covering instances measure 400 m on a larger sphere than blockpick's, so their radius is scaled to ours. */
const [RADIUS_KM, THEIR_EARTH_KM, OUR_EARTH_KM] = [0.4, 6378.137, 6371];

export interface Instance {
  name: string;
  kind: "covering" | "median" | "cut" | "influence";
  job: string;
  bestKnown?: number;
  /** The value of some picks, or for a p-median their cost. */
  score(selected: string[]): number;
}

/** Converts a file. `jobsOf` is given the start of the new files' names, and returns each job by its name. */
function instancesOf(
  kind: Instance["kind"],
  path: string,
  jobsOf: (stem: string, picks: number) => [name: string, job: object][],
): Instance[] {
  const stem = `public-${parse(path).name}`;
  const { picks } = ask<{ picks: number }>("write", { kind, path, to: join(DATA, stem) });
  const score = (selected: string[]): number =>
    ask("score", { kind, path, picks: selected.map(Number), radiusKm: RADIUS_KM, earthKm: THEIR_EARTH_KM });
  return jobsOf(stem, picks).map(([name, written], i) => {
    const job = join(DATA, `${stem}-${i}.json`);
    writeFileSync(job, JSON.stringify(written));
    return { name, kind, job, bestKnown: BEST_KNOWN[name], score };
  });
}

const atMost = (max: number): object[] => [{ type: "cardinality", max }];

const covering = (path: string): Instance[] =>
  instancesOf("covering", path, (stem) => {
    const radius = (RADIUS_KM * OUR_EARTH_KM) / THEIR_EARTH_KM;
    const objective = {
      type: "facility-location",
      features: ["lat", "lon"],
      similarity: "geo",
      radius,
      weight: "demand",
    };
    return [50, 60, 70, 80, 90].map((picks) => [
      `${parse(path).name}, ${picks}`,
      { input: { path: `${stem}.csv` }, objective, constraints: atMost(picks) },
    ]);
  });

const median = (path: string): Instance[] =>
  instancesOf("median", path, (stem, picks) => {
    const objective = { type: "facility-location", matrix: `${stem}.npy`, distances: true };
    return [[parse(path).name, { objective, constraints: atMost(picks) }]];
  });

const cut = (path: string): Instance[] =>
  instancesOf("cut", path, (stem) => {
    const objective = { type: "cut", edges: `${stem}-edges.csv`, weight: "weight" };
    return [[parse(path).name, { input: { path: `${stem}.csv`, id: "id" }, objective }]];
  });

export function instancesWithOptima(folder: string): Instance[] {
  const names = readdirSync(folder).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const matching = (pattern: RegExp): string[] =>
    names.filter((name) => pattern.test(name)).map((name) => join(folder, name));
  return [
    ...matching(/^NewYork\.txt$/).flatMap(covering),
    ...matching(/^pmed\d+\.txt$/).flatMap(median),
    ...matching(/^G\d+\.txt$/).flatMap(cut),
  ];
}

/** Influence on the Epinions graph, if the folder has it. */
export function epinions(folder?: string): Instance | undefined {
  const path = folder && join(folder, "epinions.csv");
  if (!path || !existsSync(path)) return undefined;
  return instancesOf("influence", path, (stem) => [
    [
      "Epinions",
      { objective: { type: "probabilistic-coverage", vectors: `${stem}.npz` }, constraints: atMost(2658) },
    ],
  ])[0];
}
