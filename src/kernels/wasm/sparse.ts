/** Gains on sparse shards. Their entries are scattered, which leaves no use for vectors, so it is plain JavaScript. */

import type { Kernels } from "../base/interface.ts";
import { slotOf } from "../base/slots.ts";

export const sparseGains: Kernels["sparseGains"] = (shard, best, rows, inOrder, { places, values }) => {
  const { starts, terms, offers: entries } = shard;
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const slot = slotOf(shard, rows[i]);
    if (slot < 0) continue;
    let gain = 0;
    for (let entry = starts[slot], end = starts[slot + 1]; entry < end; entry++) {
      const rise = entries[entry] - best[terms[entry]];
      if (!(rise > 0)) continue;
      gain += rise;
      if (inOrder) best[terms[entry]] = entries[entry];
    }
    if (gain === 0) continue;
    places[count] = i;
    values[count++] = gain;
  }
  return count;
};
