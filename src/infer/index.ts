/**
 * Chooses an objective for a table that comes with no job, and explains the choice. docs/reference/commands.md says how it
 * chooses.
 */

import type { TableFile } from "../input/formats/format.ts";
import type { FileOptions } from "../schema/file-options.ts";
import type { Kind } from "../schema/kinds.ts";
import { InputError } from "../shared/errors.ts";
import { countAmong } from "../shared/percentage.ts";
import type { Files } from "../shared/storage/files.ts";
import type { TaskRunner } from "../shared/tasks/task.ts";
import { counted, formatNumber, listed, quote } from "../shared/wording.ts";
import { flagOf } from "../table/errors.ts";
import type { Table } from "../table/table.ts";
import { type Column, columnsIn, idAmong } from "./columns.ts";
import { describeFeatures, describeLeftOut, describeSimilarity } from "./explain.ts";
import type { Features } from "./features.ts";
import { numbersOf, numbersOfArray } from "./numbers.ts";
import { SELECT_OBJECTIVES, takesFlag } from "./objectives.ts";
import { checkHeader, provenMark, sampleWithOptions, totalsWarning } from "./reading.ts";
import { type Chosen, type Numbers, similarityFor } from "./similarity.ts";
import {
  checkRuledOut,
  chooseFeatures,
  inOwnUnits,
  usesDistance,
  type Wishes,
  whyUnsuited,
} from "./wishes.ts";

export interface Choice {
  id?: string;
  /** How to read the file: the user's options, and any that it turned out to need. */
  options: FileOptions;
  objective: object;
  /** What was chosen, by topic, to show to the user. */
  facts: Record<string, string | undefined>;
}

/** `a..b` stands for those two columns and all between them. */
function featuresNamed(names: readonly string[], head: Table): string[] {
  return names.flatMap((name) => {
    const [first, last, ...more] = name.split("..");
    if (head.has(name) || !last || more.length > 0) return name;
    const ends = [first, last].map((end) => head.indexOf(end));
    return head.header.slice(Math.min(...ends), Math.max(...ends) + 1);
  });
}

/** The objective's keys that say what the rows' numbers are, and a sample of those. Text and sparse vectors have no sample. */
interface Compared {
  keys: { features: string[]; kinds?: Record<string, Kind> } | { vectors: string };
  description: string;
  numbers?: Numbers;
  similarity?: Chosen["similarity"];
}

function comparedBy(given: readonly Column[], rows: Table, wishes: Wishes): Compared {
  const hasKinds = takesFlag(wishes.objective ?? "facility-location", "similarity");
  // If a named column of text cannot be compared as text, its cells are tested for equality.
  const asCategory = (column: Column): boolean =>
    column.kind === "text"
      ? Boolean(whyUnsuited({ ...column, holds: "text" }, wishes))
      : wishes.similarity === "hamming" && !["number", "bits"].includes(column.kind);
  const columns = given.map(
    (column): Column => ({
      ...column,
      kind: !hasKinds ? "number" : asCategory(column) ? "category" : column.kind,
    }),
  );
  const special = columns.filter(({ kind }) => kind !== "number");
  const kinds =
    special.length > 0 ? Object.fromEntries(special.map(({ name, kind }) => [name, kind])) : undefined;
  const others = columns.filter(({ kind }) => kind !== "text");
  const numbers = wishes.similarity === "hamming" ? undefined : numbersOf(rows, others);
  const areAll = (kind: Kind): boolean => columns.every((column) => column.kind === kind);
  return {
    keys: { features: columns.map(({ name }) => name), kinds },
    description: describeFeatures(columns),
    numbers: others.length === columns.length ? numbers : undefined,
    similarity: areAll("category") ? "hamming" : areAll("bits") ? "jaccard" : undefined,
  };
}

async function comparedAsArray(
  file: TableFile & { path: string },
  runner: TaskRunner,
  files: Files,
): Promise<Compared> {
  const { width, numbers } = await numbersOfArray(file, runner, files);
  const vectors = /[./]/.test(file.path) ? file.path : `./${file.path}`;
  return { keys: { vectors }, description: `the ${counted(width, "column")} of ${file.name}`, numbers };
}

function objectiveFor(
  { keys, description, numbers, similarity }: Compared,
  wishes: Wishes,
  rowCount: number,
): Pick<Choice, "objective" | "facts"> {
  const {
    objective: type = "facility-location",
    scale,
    neighbors,
    radius,
    minDistance,
    weight,
    represent,
    representatives,
  } = wishes;
  const asked = { similarity: wishes.similarity ?? similarity, scale };
  const use = usesDistance(wishes) ? "distance" : type === "facility-location" ? "nearest" : "sum";
  const chosen = !takesFlag(type, "similarity")
    ? undefined
    : numbers
      ? similarityFor(numbers, {
          picks: countAmong(rowCount, wishes.picks),
          asked,
          use,
          inOwnUnits: inOwnUnits(wishes),
        })
      : { ...asked, similarity: asked.similarity ?? "cosine" };
  const kinds = Object.values(("kinds" in keys && keys.kinds) || {});
  const isMixed = "features" in keys && kinds.filter((kind) => kind === "text").length < keys.features.length;
  const ofText =
    kinds.includes("text") &&
    `cosine of the words, weighted by TF-IDF${isMixed ? ", together with the distance in the other features" : ""}`;
  const terms = represent ? { represent: { path: represent, weight } } : { weight };
  return {
    objective: { type, ...keys, ...chosen, neighbors, radius, minDistance, ...terms, representatives },
    facts: {
      objective: radius
        ? `leave the most rows within ${formatNumber(radius)} of a pick`
        : SELECT_OBJECTIVES[type].aim,
      features: description,
      ...(chosen && {
        [usesDistance(wishes) ? "distance" : "similarity"]:
          ofText || describeSimilarity(chosen, usesDistance(wishes)),
      }),
    },
  };
}

const coverageOf = ({ name, separator }: Column): Pick<Choice, "objective" | "facts"> => ({
  objective: { type: "coverage", items: name, separator },
  facts: {
    objective: `${SELECT_OBJECTIVES.coverage.aim} in ${quote(name)}${separator ? `, split at "${separator}"` : ""}`,
  },
});

/** Chooses the ids and the objective. `vectors` is an array that goes with the table, or is the table itself. */
export async function choose(
  file: TableFile,
  vectors: (TableFile & { path: string }) | undefined,
  wishes: Wishes,
  runner: TaskRunner,
  files: Files,
): Promise<Choice> {
  const { sample, options } = await sampleWithOptions(file, runner, files);
  const { head, rowCount } = sample;
  const columns = columnsIn(
    sample,
    new Map(wishes.as?.map(({ column, kind }) => [head.indexOf(column), kind])),
  );
  checkHeader(sample, columns, options.headerLine !== undefined);
  const totals = totalsWarning(sample);
  if (totals) runner.warn(totals);

  const called = (name: string): Column => columns[head.indexOf(name)];
  const uses = new Map<Column, string>([
    ...(wishes.added ?? []).map((name) => [called(name), "it only labels the rows"] as const),
    ...wishes.constrained.map((name) => [called(name), "a constraint uses it"] as const),
    ...(wishes.weight && !wishes.represent ? [[called(wishes.weight), "it has the weights"] as const] : []),
    ...(wishes.ignore ?? []).map((name) => [called(name), "named in --ignore"] as const),
  ]);
  const named = wishes.items
    ? [called(wishes.items)]
    : wishes.features && featuresNamed(wishes.features, head).map(called);
  const others = columns.filter((column) => !uses.has(column) && !named?.includes(column));
  const idName = wishes.id ?? (file === vectors ? undefined : idAmong(others)?.name) ?? wishes.fallbackId;
  const id = idName === undefined ? undefined : called(idName);
  const ids = id ? quote(id.name) : "the rows' numbers, from 0";
  if (wishes.custom)
    return {
      id: id?.name,
      options,
      objective: wishes.custom,
      facts: { ids, objective: "your own function" },
    };
  const free = others.filter((column) => column !== id || column.holds === "dates");
  const { used, whyNot }: Features = vectors
    ? { used: [], whyNot: () => "the rows are compared by --vectors" }
    : named
      ? { used: named, whyNot: () => `not named in ${wishes.items ? "--items" : "--features"}` }
      : chooseFeatures(free, wishes);
  if (!vectors && !named) checkRuledOut(file.name, free, { used, whyNot }, wishes, runner);
  const unused =
    file === vectors
      ? []
      : columns.filter((column) => column !== id && !used.some(({ name }) => name === column.name));
  const leftOut = describeLeftOut(unused, (column) => uses.get(column) ?? whyNot(column));
  if (!vectors && used.length === 0)
    throw new InputError(
      `${file.name}: no column looks like ${wishes.objective === "coverage" ? "a list of items. Name one with --items" : "a feature. Name some with --features"}. The columns are ${listed(head.header.map(quote))}.${leftOut && `\n${leftOut}`}`,
    );

  const decimal = head.about.notation
    ? options.decimal
    : provenMark(columns.filter((column) => column.holds === "numbers"));
  const rows = sample.rows.derived(sample.rows.cellAt, { notation: head.about.notation ?? decimal });
  const isCoverage = wishes.objective === "coverage" || (!named && used[0]?.holds === "items");
  const { objective, facts } = isCoverage
    ? coverageOf(used[0])
    : objectiveFor(
        vectors ? await comparedAsArray(vectors, runner, files) : comparedBy(used, rows, wishes),
        wishes,
        rowCount,
      );
  const added = Object.entries({ ...options, decimal }).filter(
    ([key, value]) => value !== undefined && !(key in (file.options ?? {})),
  );
  return {
    id: id?.name,
    options: { ...options, decimal },
    objective,
    facts: {
      "read with": added.map(([key, value]) => `${flagOf(key)} ${value}`).join(" "),
      ids,
      ...facts,
      "left out": leftOut,
    },
  };
}
