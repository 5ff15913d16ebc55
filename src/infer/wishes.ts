/** What the flags of `select` ask for, and which columns they leave as features. */

import type { Kind } from "../schema/kinds.ts";
import { InputError } from "../shared/errors.ts";
import type { TaskRunner } from "../shared/tasks/task.ts";
import { listed, quote } from "../shared/wording.ts";
import type { SimilaritySpec } from "../similarity/keys.ts";
import type { Column } from "./columns.ts";
import { MOSTLY_DISTINCT } from "./contents.ts";
import { type Features, featuresAmong } from "./features.ts";
import { type SelectObjective, takesFlag } from "./objectives.ts";
import type { Chosen } from "./similarity.ts";

/** What the user has already decided with flags. */
export interface Wishes extends Chosen, Pick<SimilaritySpec, "radius" | "representatives"> {
  objective?: SelectObjective;
  minDistance?: number;
  /** Another table, whose rows are to be represented. `weight` is then one of its columns. */
  represent?: string;
  id?: string;
  features?: string[];
  /** The kinds that --as gives some columns. */
  as?: { column: string; kind: Kind }[];
  items?: string;
  weight?: string;
  /** The columns that the constraints use. They are not features. */
  constrained: string[];
  ignore?: string[];
  /** About how many rows will be picked, or a percentage of them. */
  picks: number | string;
  /** From Python: the columns that were added to the data, such as labels and pandas' index. They are not features. */
  added?: string[];
  /** From Python: the column of ids, if the data itself has none. */
  fallbackId?: string;
  /** From Python: the objective, if it is the user's own function. */
  custom?: object;
}

export const usesDistance = ({ objective, radius }: Wishes): boolean =>
  objective === "spread" || Boolean(radius);
export const inOwnUnits = ({ radius, minDistance, scale }: Wishes): boolean =>
  (radius ?? minDistance ?? scale) !== undefined;

/** Why the objective or the similarity that the user asked for cannot use a column, if it cannot. */
export function whyUnsuited({ holds, kind }: Column, wishes: Wishes): string | undefined {
  const { objective, similarity, radius, represent, scale, neighbors } = wishes;
  if (objective === "coverage")
    return holds === "items" || holds === "text" ? undefined : "coverage needs words or items";
  if (holds === "items") return objective && "lists of items, which only coverage takes";
  if (objective && !takesFlag(objective, "similarity"))
    return kind === "number" ? undefined : `${objective} needs plain numbers`;
  if (kind === "text") {
    const isPlain =
      (objective ?? "facility-location") === "facility-location" &&
      (radius ?? represent ?? scale ?? neighbors) === undefined;
    return isPlain && (similarity ?? "cosine") === "cosine"
      ? undefined
      : "text is compared only by plain facility location, with cosine. For other uses, give embeddings with --vectors";
  }
  const isRestricted = similarity === "jaccard" || similarity?.startsWith("geo");
  return isRestricted && (kind === "category" || holds === "dates")
    ? `${similarity} needs numbers`
    : undefined;
}

/** Chooses among the columns that have no other use. */
export function chooseFeatures(free: readonly Column[], wishes: Wishes): Features {
  const whyNot = (column: Column): string | undefined => column.whyNot ?? whyUnsuited(column, wishes);
  const offered = free.filter((column) => !whyNot(column));
  const texts = free.filter((column) => !column.whyNot && ["items", "text"].includes(column.holds));
  const chosen =
    wishes.objective === "coverage"
      ? { used: offered.slice(0, 1), whyNot: () => "coverage takes one column" }
      : featuresAmong(offered, inOwnUnits(wishes));
  // With nothing else to go by, cover the words of text that the flags rule out, or compare names and titles.
  const asItems = wishes.objective
    ? []
    : texts.slice(0, 1).map((column): Column => ({ ...column, holds: "items" }));
  const labels = free.filter(
    (column) => column.whyNot === MOSTLY_DISTINCT && column.kind === "text" && !whyUnsuited(column, wishes),
  );
  const used = [chosen.used, asItems, labels].find((some) => some.length > 0) ?? [];
  return { used, whyNot: (column) => whyNot(column) ?? chosen.whyNot(column) };
}

/**
 * Flags can rule out columns that would otherwise count. That gets a warning for text. With --min-distance it is refused,
 * because rows that differ only in those columns would be removed as duplicates.
 */
export function checkRuledOut(
  file: string,
  free: readonly Column[],
  { used }: Features,
  { objective, minDistance, picks }: Wishes,
  runner: TaskRunner,
): void {
  const lost = chooseFeatures(free, { constrained: [], picks }).used.filter(
    ({ name, holds }) =>
      !used.some((column) => column.name === name) && (minDistance !== undefined || holds === "text"),
  );
  if (lost.length === 0 || used.length === 0 || objective === "coverage") return;
  const names = listed(lost.map(({ name }) => quote(name)));
  if (minDistance === undefined)
    runner.warn(`${file}: with these flags, the text in ${names} does not count.`);
  else
    throw new InputError(
      `${file}: --min-distance would take rows that differ only in ${names} for duplicates. Name the columns to compare with --features, or give embeddings with --vectors.`,
    );
}
