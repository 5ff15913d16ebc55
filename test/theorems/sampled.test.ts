/** The same theorems for modules, whose multilinear extension is sampled. The constraints play no part in that, so two kinds do. */
import { describe } from "vitest";
import { AMPLIFIED, GREEDY, MEASURED, SUBSAMPLED, testTheorems } from "../support/theorems.ts";

const KINDS = ["graphic", "matching"];

describe("monotone", () => {
  const algorithms = [
    [{ type: "ordered-blocks" }, GREEDY],
    [{ type: "amplified" }, AMPLIFIED],
  ];
  testTheorems(["monotone module"], algorithms, KINDS);
});

describe("not monotone", () => {
  const algorithms = [
    [{ type: "subsampled" }, SUBSAMPLED],
    [{ type: "amplified" }, MEASURED],
  ];
  testTheorems(["module that is not monotone"], algorithms, KINDS);
});
