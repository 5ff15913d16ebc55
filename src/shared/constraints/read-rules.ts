/** Turns a job's constraints and the table's group columns into `Rules`. */
import type { ReadTable } from "../inputs.ts";
import type { ConstraintSpec } from "../job.ts";
import { findLookalikes, lookalikeWarning, Names } from "../names.ts";
import { inTurn, type Ref, type Store } from "../storage/store.ts";
import type { Table } from "../table.ts";
import type { Crew } from "../task.ts";
import { partitionRank } from "./partition.ts";
import type { Rules } from "./rules.ts";

/** One column of one piece, with the groups numbered within the piece. */
export interface Groups {
  names: string[];
  groupOf: Uint32Array;
}

/** What people call a partition of `Rules` and its groups. */
export interface Labels {
  by: string;
  names: string[];
}

interface Quota {
  by: string;
  max: number;
}

/** One quota a column, however its name is spelt: the tightest. */
function quotasOf(specs: readonly ConstraintSpec[], table: Table): Quota[] {
  const quotas = new Map<number, Quota>();
  for (const spec of specs) {
    if (spec.type !== "partition") continue;
    const column = table.indexOf(spec.by);
    if (spec.max < (quotas.get(column)?.max ?? Infinity)) quotas.set(column, spec);
  }
  return [...quotas.values()];
}

function limitOf(specs: readonly ConstraintSpec[]): number | null {
  const limits = specs.filter(({ type }) => type === "cardinality").map(({ max }) => max);
  return limits.length > 0 ? Math.min(...limits) : null;
}

export function readGroups(
  specs: readonly ConstraintSpec[],
  table: Table,
  store: Store,
): Promise<Ref<Groups[]>> {
  return store.put(
    quotasOf(specs, table).map(({ by }) => {
      const groups = new Names();
      const groupOf = new Uint32Array(table.text(by).map((name) => groups.add(name)));
      return { names: groups.list, groupOf };
    }),
  );
}

/** On the driver, which needs a number a row for each quota in any case. */
export async function mergeRules(
  specs: readonly ConstraintSpec[],
  { head, rowCount, pieces }: ReadTable<Ref<Groups[]>>,
  { store, warn }: Crew,
): Promise<{ rules: Rules; labels: Labels[] }> {
  const merged = quotasOf(specs, head).map((quota) => ({
    ...quota,
    groups: new Names(),
    groupOf: new Uint32Array(rowCount),
  }));
  const refs = merged.length > 0 ? pieces.map(({ content }) => content) : [];
  let piece = 0;
  for await (const columns of inTurn(store, refs)) {
    const { firstRow } = pieces[piece++];
    merged.forEach(({ groups, groupOf }, column) => {
      const numbers = columns[column].names.map((name) => groups.add(name));
      groupOf.set(
        columns[column].groupOf.map((group) => numbers[group]),
        firstRow,
      );
    });
  }

  const labels = merged.map(({ by, groups }) => ({ by, names: groups.list }));
  for (const { by, names } of labels) {
    const pair = findLookalikes(names);
    if (pair) warn(lookalikeWarning(head.file, by, pair, "groups"));
  }
  const partitions = merged.map(({ groupOf, max }, i) => ({
    groupOf,
    groupCount: labels[i].names.length,
    max,
  }));
  const limit = limitOf(specs);
  const maxPicks = Math.min(rowCount, limit ?? Infinity, ...partitions.map(partitionRank));
  return { rules: { kind: "rules", rowCount, limit, partitions, maxPicks }, labels };
}
