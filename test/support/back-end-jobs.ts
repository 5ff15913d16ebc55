/** Jobs that between them use every kernel. Each job's name starts with the method that it takes. */

import { clustered, npy } from "./fixtures.ts";
import { seeded } from "./instances.ts";

export function backEndJobs() {
  const random = seeded(15);
  const wide = clustered(random, 5200, 48, { spread: 3 });
  const job = (vectors, max, keys) => ({
    objective: { type: "facility-location", vectors, similarity: "cosine", ...keys },
    constraints: [{ type: "cardinality", max }],
  });
  const jobs = {
    "dense-cosine.json": job("wide.npy", 200),
    "dense-euclidean.json": job("few.npy", 20, { similarity: "euclidean", scale: 20 }),
    "dense-jaccard.json": job("bits.npy", 20, { similarity: "jaccard" }),
    "reduced-cosine.json": job("wide.npy", 100, { search: "approximate" }),
    "reduced-distance.json": job("wide.npy", 100, {
      similarity: "euclidean-distance",
      search: "approximate",
    }),
    "reduced-points.json": job("points.npy", 10, { similarity: "euclidean-distance", search: "approximate" }),
    "approximate-cosine.json": job("wide.npy", 700, { search: "approximate" }),
    "exact-distance.json": job("wide.npy", 50, { similarity: "squared-euclidean", neighbors: 8 }),
  };
  const files = {
    "wide.npy": npy(wide),
    "few.npy": npy(wide.slice(0, 400)),
    "bits.npy": npy(wide.slice(0, 400).map((row) => row.map((value) => Number(value > 0)))),
    "points.npy": npy(wide.slice(0, 2000).map((row) => row.slice(0, 3))),
    ...jobs,
  };
  return { files, jobs: Object.keys(jobs) };
}
