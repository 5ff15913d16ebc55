import TinyQueue from "tinyqueue";
import { indexes } from "../../shared/arrays.ts";
import type { Oracle } from "./oracle.ts";

/** Extends `start`, an order of some of the places below `placeCount`, to `count` places by lazy greedy. */
export function lazyOrder(
  oracle: Omit<Oracle, "pop">,
  start: Uint32Array,
  count: number,
  placeCount: number,
): Uint32Array {
  const order = [...start];
  for (const place of order) oracle.push(place);
  const entryOf = (place: number): { place: number; gain: number; after: number } => ({
    place,
    gain: oracle.measure(place),
    after: order.length,
  });
  const ordered = new Set(order);
  const open = indexes(placeCount).filter((place) => !ordered.has(place));
  const queue = new TinyQueue(open.map(entryOf), (a, b) => b.gain - a.gain || a.place - b.place);
  for (let top = queue.pop(); top && order.length < count; top = queue.pop()) {
    if (top.after < order.length) queue.push(entryOf(top.place));
    else {
      oracle.push(top.place);
      order.push(top.place);
    }
  }
  return new Uint32Array(order);
}
