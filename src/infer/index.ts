/**
 * Chooses an objective for a table that comes with no job, and explains the choice. docs/commands.md says how it
 * chooses.
 */

import type { TableFile } from "../input/formats/format.ts";
import { openArray } from "../input/numpy/index.ts";
import { keptChunks, rowsIn } from "../input/numpy/npy.ts";
import { noRowsError, readTable } from "../input/read-table.ts";
import { indexes } from "../shared/arrays.ts";
import { InputError } from "../shared/errors.ts";
import { countAmong } from "../shared/percentage.ts";
import type { Files } from "../shared/storage/files.ts";
import type { TaskRunner } from "../shared/tasks/task.ts";
import { counted, formatNumber, listed, quote } from "../shared/wording.ts";
import type { SimilaritySpec } from "../similarity/keys.ts";
import { findSimilarity } from "../similarity/metrics/index.ts";
import type { Table } from "../table/table.ts";
import { type Column, columnsIn, idAmong } from "./columns.ts";
import { SELECT_OBJECTIVES, type SelectObjective, takesFlag } from "./objectives.ts";
import { sampleReader } from "./sample.ts";
import { type Chosen, similarityFor } from "./similarity.ts";

const LATITUDE = /^(.*[\s_.-])?lat(itude)?([\s_.-]deg)?$/i;
const LONGITUDE = /^(.*[\s_.-])?(lon|lng|long|longitude)([\s_.-]deg)?$/i;
/** The usual names of the column that a model is to predict. It does not describe the row, so it is not a feature. */
const ANSWER = /^(labels?|class|target)$/i;

/** An array is sampled by its first rows: this many numbers, but at least this many rows. */
const [ARRAY_NUMBERS, MIN_ARRAY_ROWS] = [2 ** 17, 1000];

/** What the user has already decided with flags. */
export interface Wishes extends Chosen, Pick<SimilaritySpec, "radius" | "representatives"> {
  objective?: SelectObjective;
  minDistance?: number;
  /** Another table, whose rows are to be represented. `weight` is then one of its columns. */
  represent?: string;
  id?: string;
  features?: string[];
  items?: string;
  weight?: string;
  /** Columns that must not be features, because they have another use or are to be ignored. */
  reserved: string[];
  /** About how many rows will be picked, or a percentage of them. */
  picks: number | string;
}

export interface Choice {
  id?: string;
  objective: object;
  /** What was chosen, by topic, to show to the user. */
  facts: Record<string, string | undefined>;
}

interface Numbers {
  /** The objective's key that names these numbers. */
  keys: { features: string[] } | { vectors: string };
  sample: number[][];
  alike: boolean;
  isGeo?: boolean;
  similarity?: Chosen["similarity"];
}

/** Chooses the ids and the objective. `vectors` is an array that goes with the table, or is the table itself. */
export async function choose(
  file: TableFile,
  vectors: TableFile | undefined,
  wishes: Wishes,
  runner: TaskRunner,
  files: Files,
): Promise<Choice> {
  const table = await readTable(file, { reader: sampleReader, spec: null, sample: true }, runner, files);
  if (table.rowCount === 0) throw noRowsError(file.name);
  const { head } = table;
  const columns = columnsIn(table, file.options?.headerLine !== undefined);
  const called = (name: string): Column => columns[head.indexOf(name)];
  const { objective: type = "facility-location", weight, represent } = wishes;
  const reserved = [...wishes.reserved, ...(weight && !represent ? [weight] : [])].map(called);
  const wanted = wishes.features && featuresNamed(wishes.features, head).map(called);
  const others = columns.filter(
    (column) => !reserved.includes(column) && !wanted?.includes(column) && column.name !== wishes.items,
  );
  const id = wishes.id === undefined ? (file === vectors ? undefined : idAmong(others)) : called(wishes.id);
  const free = others.filter((column) => column !== id && !column.isLabelOfRow && !ANSWER.test(column.name));
  const facts = { ids: id ? quote(id.name) : "the rows' numbers, from 0" };
  const leftOut = (used: readonly Column[]): string | undefined =>
    listed(
      others
        .filter((column) => column !== id && column.name !== "" && !used.includes(column))
        .map(({ name }) => quote(name)),
    ) || undefined;

  const used = vectors
    ? []
    : wishes.items
      ? [called(wishes.items)]
      : (wanted ?? featuresAmong(free.filter((column) => suits(column, wishes.objective))));
  if (!vectors && used.length === 0)
    throw new InputError(
      `${file.name}: no column looks like ${type === "coverage" ? "a list of items. Name one with --items" : "a feature. Name some with --features"}. The columns are ${listed(head.header.map(quote))}.`,
    );
  if (wishes.items || (!wanted && ["words", "items"].includes(used[0]?.holds))) {
    const { separator } = used[0];
    const objective = { type: "coverage", items: used[0].name, separator };
    return {
      id: id?.name,
      objective,
      facts: {
        ...facts,
        objective: `${SELECT_OBJECTIVES.coverage.aim} in ${quote(used[0].name)}${separator ? `, split at "${separator}"` : ""}`,
        "left out": leftOut(used),
      },
    };
  }

  const { keys, sample, alike, isGeo, similarity } = vectors
    ? await numbersOfArray(vectors, runner, files)
    : numbersOf(used);
  const picks = countAmong(table.rowCount * table.scale, wishes.picks);
  const { scale, neighbors, radius, minDistance, representatives } = wishes;
  const usesDistance = type === "spread" || Boolean(radius);
  const chosen = takesFlag(type, "similarity")
    ? similarityFor(sample, {
        picks,
        alike,
        isGeo,
        asked: { similarity: wishes.similarity ?? similarity, scale },
        use: usesDistance ? "distance" : type === "facility-location" ? "nearest" : "sum",
        keepsUnits: (radius ?? minDistance) !== undefined,
      })
    : undefined;
  const terms = represent ? { represent: { path: represent, weight } } : { weight };

  return {
    id: id?.name,
    objective: { type, ...keys, ...chosen, neighbors, radius, minDistance, ...terms, representatives },
    facts: {
      ...facts,
      objective: radius
        ? `leave the most rows within ${formatNumber(radius)} of a pick`
        : SELECT_OBJECTIVES[type].aim,
      features:
        "features" in keys
          ? describeColumns(keys.features)
          : `the ${counted(sample[0].length, "column")} of ${keys.vectors}`,
      ...(chosen && {
        [usesDistance ? "distance" : "similarity"]: describeSimilarity(chosen, usesDistance),
      }),
      "left out": file === vectors ? undefined : leftOut(used),
    },
  };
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

/** Whether a column could serve the objective that the user named, if any. */
function suits({ holds }: Column, objective?: SelectObjective): boolean {
  if (!objective) return true;
  if (holds === "words" || holds === "items") return objective === "coverage";
  return objective !== "coverage" && (holds !== "categories" || takesFlag(objective, "similarity"));
}

/** Chooses the features: the columns of the first kind, in the order below, that the table has. */
function featuresAmong(columns: readonly Column[]): Column[] {
  const holding = (kind: Column["holds"]): Column[] => columns.filter(({ holds }) => holds === kind);
  const place = [LATITUDE, LONGITUDE].flatMap(
    (pattern) => holding("numbers").find(({ name }) => pattern.test(name)) ?? [],
  );
  const kinds = [
    holding("vectors").slice(0, 1),
    place.length === 2 ? place : [],
    holding("numbers"),
    holding("items").slice(0, 1),
    holding("words").slice(0, 1),
    holding("categories"),
  ];
  return kinds.find((some) => some.length > 0) ?? [];
}

function numbersOf(columns: readonly Column[]): Numbers {
  const features = columns.map(({ name }) => name);
  const sample = columns[0].numbers.map((_, row) => columns.flatMap(({ numbers }) => numbers[row]));
  const widest = Math.max(...sample.map(({ length }) => length));
  const stems = new Set(features.map((name) => name.replace(/\d+$/, "")));
  const isGeo = features.length === 2 && LATITUDE.test(features[0]) && LONGITUDE.test(features[1]);
  const hasText = columns.some(({ holds }) => holds === "categories" || holds === "words");
  return {
    keys: { features },
    sample: sample.filter(({ length }) => length === widest),
    alike: stems.size === 1,
    isGeo,
    similarity: hasText ? "hamming" : undefined,
  };
}

async function numbersOfArray(file: TableFile, runner: TaskRunner, files: Files): Promise<Numbers> {
  const sources = { store: runner.store, files };
  const array = await openArray(file, sources);
  if (array.kind !== "npy")
    throw new InputError(`${file.name}: select needs a dense .npy array. A sparse matrix needs a job file.`);
  const [{ content }] = await keptChunks(array, undefined, runner);
  const end = content.strips
    ? content.end
    : Math.min(content.end, Math.max(MIN_ARRAY_ROWS, Math.ceil(ARRAY_NUMBERS / array.columns)));
  const values = await rowsIn({ ...content, end }, sources);
  const sample = indexes(end).map((row) =>
    Array.from(values.subarray(row * array.columns, (row + 1) * array.columns)),
  );
  return { keys: { vectors: file.name }, sample, alike: true };
}

const describeColumns = (names: readonly string[]): string =>
  names.length > 8
    ? `${names.length} columns, from ${quote(names[0])} to ${quote(names[names.length - 1])}`
    : names.map(quote).join(", ");

function describeSimilarity({ similarity, scale, units }: Chosen, asDistance: boolean): string {
  const { distance, scale: scaled } = findSimilarity(similarity) ?? {};
  const unit = scaled?.unit;
  const name = !asDistance
    ? similarity
    : distance
      ? similarity + (distance.unit ? `, in ${distance.unit}` : "")
      : `1 − ${similarity}`;
  const falls =
    scale === undefined ? "" : `, with a scale of ${formatNumber(scale)}${unit ? ` ${unit}` : ""}`;
  return `${name}${falls}${units ? ", after dividing each feature by its standard deviation" : ""}`;
}
