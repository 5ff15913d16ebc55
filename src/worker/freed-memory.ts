import { kernels } from "../kernels/index.ts";

/** Freed memory is released each time that the process grows by this much, or by a sixteenth if that is more. */
const GROWTH_BYTES = 2 ** 25;
/** A process below this size releases nothing. */
const SMALL_BYTES = 2 ** 28;

let lastBytes = SMALL_BYTES;

/** Tasks leave large arrays behind, and the C library keeps their memory, which can come to a third of the process. */
export function releaseIfGrown(): void {
  if (process.memoryUsage.rss() < lastBytes + Math.max(GROWTH_BYTES, lastBytes / 16)) return;
  kernels().releaseFreed();
  lastBytes = Math.max(SMALL_BYTES, process.memoryUsage.rss());
}
