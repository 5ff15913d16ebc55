import type { AlgorithmSpec } from "../../shared/job.ts";
import type { Algorithm } from "./algorithm.ts";
import { blockGreedy } from "./block-greedy.ts";
import { lazyGreedy } from "./lazy-greedy.ts";
import { orderedBlocks } from "./ordered-blocks.ts";

export const ALGORITHMS: Record<AlgorithmSpec["type"], Algorithm> = {
  "ordered-blocks": orderedBlocks,
  "block-greedy": blockGreedy,
  "lazy-greedy": lazyGreedy,
};
