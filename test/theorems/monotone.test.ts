import { ALL_ALGORITHMS, BLOCK_ALGORITHMS } from "../support/solve.ts";
import { AMPLIFIED, GREEDY, testTheorems } from "../support/theorems.ts";

testTheorems(
  ["weighted coverage", "dense cosine", "coverage", "geo with neighbors"],
  [
    ...ALL_ALGORITHMS.map((type) => [{ type }, GREEDY]),
    ...BLOCK_ALGORITHMS.map((base) => [{ type: "amplified", base }, AMPLIFIED]),
  ],
);
