import type { GroupLimit } from "../../schema/fields.ts";
import { canonical } from "../../table/names.ts";

/** The limits of the groups that a mapping names, keyed by their canonical names. */
export const namedIn = (bound?: GroupLimit): Map<string, number> =>
  new Map(
    typeof bound === "object" ? Object.entries(bound).map(([name, count]) => [canonical(name), count]) : [],
  );

export function boundsFor(
  names: readonly string[],
  bound: GroupLimit | undefined,
  otherwise: number,
): Float64Array {
  const named = namedIn(bound);
  return Float64Array.from(names, (name) =>
    typeof bound === "number" ? bound : (named.get(name) ?? otherwise),
  );
}
