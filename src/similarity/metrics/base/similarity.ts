/**
 * What every similarity declares. docs/architecture.md says how to add one.
 *
 * Rows of a few numbers are compared as points, in 64 bits, and searched with a k-d tree. Wider rows are compared as
 * vectors, in 32 bits, by the kernels. A similarity supports one of the two ways, or both.
 */

import type { Floats } from "../../../input/numpy/header.ts";
import type { Formula } from "../../../kernels/base/interface.ts";
import type { Metric, Vectors } from "../../../kernels/base/vectors.ts";
import type { Range } from "../../../table/errors.ts";
import type { Features, Table } from "../../../table/table.ts";
import type { Points } from "../../geometry/points.ts";
import type { NewCentreSums } from "./centres.ts";

/** A similarity with its parameters. Shards store it, so it is plain data. */
export interface Similarity {
  type: string;
  /** Set if the definition has a `scale`. */
  scale?: number;
  /** The square of the definition's `extent`, if it has one. */
  largest?: number;
  /** If set, the similarity is 1 up to this distance and 0 beyond it. Only passes can compare such rows. */
  radius?: number;
  /** Set if the rows are stored as the definition's `inShorts` says. */
  short?: true;
}

/** A similarity between vectors that were scaled: a length of 1 between them is `unit` in the user's units. */
export interface Measure {
  similarity: Similarity;
  unit: number;
}

/** The similarity of two rows, by their numbers. Unlike a shard's entries it is exact, and may be negative. */
export type PairKernel = (a: number, b: number) => number;

export type FromSquaredDistance = (similarity: Similarity) => (squared: number) => number;

export interface PointComparison {
  /** Moves the points to where the similarity falls with their distance. It adds to `blank` each row that is similar to nothing. */
  encode(points: Points, blank: number[]): Points;
  /** The similarity, which is never negative. It must fall as the distance grows, so that the nearest rows are the most similar. */
  fromSquaredDistance: FromSquaredDistance;
  /** The same, but negative similarities keep their sign. */
  kernel: FromSquaredDistance;
}

export interface VectorComparison {
  /** The score by which the kernels rank two vectors. */
  metric: Metric;
  /**
   * Writes rows as the 32-bit words that the kernels read, `into` an array of zeros, and adds to `blank` each row that is similar to nothing.
   * Null keeps the coordinates, which are later centred and scaled to fit 32 bits.
   */
  encode: ((values: Floats, columns: number, into: Float32Array, blank: number[]) => void) | null;
  bytesPerRow(columns: number): number;
  /** How k-means makes a centre from vectors. Points always take their mean. */
  centres: NewCentreSums;
  /** Turns one score into a similarity. */
  fromScore(measure: Measure): (score: number) => number;
  /** How the kernels turn scores into similarities in `entryUnit`. If it is null, `fromScore` does so, more slowly. */
  formula(measure: Measure): { name: Formula; parameter: number } | null;
  entryUnit(measure: Measure): number;
  kernel(vectors: Vectors, measure: Measure): PairKernel;
  /** The same comparison of rows that take 16 bits a number, if they are precise enough. Large tables use it. */
  inShorts: VectorComparison | null;
}

/** The distance that a similarity falls with. A result's `fit` is given in it. */
export interface Distance {
  unit: string | null;
  /** The distance, from the squared distance between two rows' coordinates. */
  fromSquared(squared: number): number;
  /** Whether the similarity is a constant less this distance. */
  subtracted: boolean;
}

export interface SimilarityDefinition<Type extends string = string> {
  /** Its name in a job. */
  type: Type;
  /** Set if it needs the job key `scale`. `unit` is for messages, such as "km". */
  scale: { unit: string | null } | null;
  /** Whether the job key `units` applies. */
  takesUnits: boolean;
  /** Set if its features are a fixed list of a table's columns. `rule` completes "features …". */
  fixedColumns: { count: number; rule: string } | null;
  /** Whether every matrix of these similarities is positive semidefinite. */
  positiveSemidefinite: boolean;
  /** What it needs to know of all the rows: the largest distance between two, or the diagonal of their bounding box. */
  extent: "diameter" | "box" | null;
  /** Null if people read it as a similarity, and not as a distance. */
  distance: Distance | null;
  /** How the report draws rows that have two features. */
  plot: "map" | "scatter" | null;
  /** The values that a feature may have, if not all. */
  range: Range | null;
  /** Reads the features from a chunk of a table. */
  read(table: Table, features: readonly string[]): Features;
  /** Null if it is not a function of a distance. Its rows are then always vectors, and are searched exactly. */
  points: PointComparison | null;
  /** Null if its rows are always points. */
  vectors: VectorComparison | null;
}
