import { BLOCK_ALGORITHMS } from "../support/solve.ts";
import { MEASURED, SUBSAMPLED, testTheorems } from "../support/theorems.ts";

testTheorems(
  ["cut"],
  BLOCK_ALGORITHMS.flatMap((base) => [
    [{ type: "subsampled", base }, SUBSAMPLED],
    [{ type: "amplified", base }, MEASURED],
  ]),
);
