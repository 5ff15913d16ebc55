/** Jobs on about 1,000 real rows, under quotas and budgets, that an exact solver can finish. */
import { definitions, largestCities, writeJob } from "../workloads.ts";

const ROWS = 1000;
const PLACES = { type: "facility-location", features: ["latitude", "longitude"], similarity: "geo" };

interface City {
  latitude: number;
  longitude: number;
}

/** Each job's name and file. */
export function smallJobs(): [name: string, file: string][] {
  const europe = (largestCities() as City[])
    .filter(({ latitude, longitude }) => latitude > 36 && latitude < 60 && longitude > -10 && longitude < 30)
    .slice(0, ROWS);
  const all = definitions();
  const glosses = all
    .filter((_, row) => row % Math.floor(all.length / ROWS) === 0)
    .map((row) => ({ ...row, cost: row.words.length }));

  const limit = (max: number): object => ({ type: "cardinality", max });
  const quota = (by: string, keys: object): object => ({ type: "partition", by, ...keys });
  const budget = (max: number): object => ({ type: "budget", cost: "cost", max });
  const within = { ...PLACES, radius: 150, weight: "population" };
  const near = { ...PLACES, scale: 100, neighbors: 24, weight: "size" };
  const words = { type: "coverage", items: "words" };
  const jobs: [string, object[], object, object[]][] = [
    ["cities within 150 km, quotas", europe, within, [limit(50), quota("country", { max: 3 })]],
    ["cities within 150 km, budget", europe, within, [budget(2000)]],
    ["cities by nearness, minimums", europe, near, [limit(100), quota("country", { min: 1, max: 8 })]],
    ["cities by nearness, budget", europe, near, [budget(4000)]],
    ["cities by nearness, both", europe, near, [budget(4000), quota("country", { max: 6 })]],
    ["glosses, quotas", glosses, words, [limit(150), quota("file", { max: 5 })]],
    ["glosses, budget", glosses, words, [budget(10_000)]],
  ];
  return jobs.map(([name, ...job], i) => [name, writeJob(`small-${i}`, ...job)]);
}
