// `npm run schema` generates this file from the job's schema. Do not edit it.

import type {CustomConstraint, CustomObjective, Matrix, Path, Table} from "./types.ts";

/**
 * The table to pick rows from.
 */
export type Input =
  | {
      /**
       * Relative to the job file, or s3://bucket/key. A folder or a pattern makes one table of many files.
       */
      path: string | readonly string[];
      /**
       * The column of ids. Without it, a row's id is its number, from 0.
       */
      id?: (string | number) | "";
      format?: "csv" | "jsonl" | "parquet" | "lines";
      /**
       * The table's code page, such as windows-1252.
       */
      encoding?: string;
      delimiter?: string;
      decimal?: "." | ",";
      /**
       * The header's line, or 0 if there is none.
       */
      headerLine?: number;
      comment?: string;
      /**
       * drop leaves out the rows that lack a cell, and counts them. keep fills in their features.
       */
      emptyCells?: "refuse" | "drop" | "keep";
      /**
       * A workbook's sheet, by its name or its number from 1.
       */
      sheet?: string | number;
      /**
       * A file in a .zip, or an array in a .npz.
       */
      member?: string;
    }
  | {
      rows: Table;
      /**
       * The column of ids. Without it, a row's id is its number, from 0.
       */
      id?: (string | number) | "";
      format?: "csv" | "jsonl" | "parquet" | "lines";
      /**
       * The table's code page, such as windows-1252.
       */
      encoding?: string;
      delimiter?: string;
      decimal?: "." | ",";
      /**
       * The header's line, or 0 if there is none.
       */
      headerLine?: number;
      comment?: string;
      /**
       * drop leaves out the rows that lack a cell, and counts them. keep fills in their features.
       */
      emptyCells?: "refuse" | "drop" | "keep";
      /**
       * A workbook's sheet, by its name or its number from 1.
       */
      sheet?: string | number;
      /**
       * A file in a .zip, or an array in a .npz.
       */
      member?: string;
    };
export type SingleObjective =
  | {
      type: "coverage";
      items: string | number;
      separator?: string;
      weights?: Path | Table;
      allowEmpty?: boolean;
    }
  | {
      type: "cut";
      edges: Path | Table;
      source?: string | number;
      target?: string | number;
      weight?: string | number;
    }
  | {
      type: "facility-location";
      /**
       * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
       */
      features?: (string | number) | readonly (string | number)[];
      /**
       * A .npy or .npz file with a row for each row.
       */
      vectors?: Path | Matrix;
      /**
       * Similarities that you have computed.
       */
      matrix?: Path | Matrix | Table;
      similarity?:
        | "cosine"
        | "euclidean"
        | "euclidean-distance"
        | "geo"
        | "geo-distance"
        | "hamming"
        | "jaccard"
        | "squared-euclidean";
      /**
       * The distance at which euclidean or geo similarity falls to 1/e.
       */
      scale?: number;
      /**
       * Each feature is divided by its unit. auto makes each feature count as much.
       */
      units?: readonly number[] | "auto";
      /**
       * How to read the features that are not plain numbers.
       */
      kinds?: {
        [k: string]:
          | "number"
          | "amount"
          | "boolean"
          | "category"
          | "date"
          | "day-first"
          | "month-first"
          | "bits"
          | "text";
      };
      /**
       * Only this many of a row's nearest rows can represent it.
       */
      neighbors?: number | "all";
      search?: "exact" | "approximate";
      recall?: number;
      diagonal?: number;
      distances?: boolean;
      source?: string | number;
      target?: string | number;
      value?: string | number;
      directed?: boolean;
      weight?: string | number;
      /**
       * Another file, whose rows are represented in place of the input's.
       */
      represent?:
        | string
        | {
            /**
             * Relative to the job file, or s3://bucket/key. A folder or a pattern makes one table of many files.
             */
            path: string;
            /**
             * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
             */
            features?: (string | number) | readonly (string | number)[];
            weight?: string | number;
          }
        | {
            rows: Table | Matrix;
            /**
             * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
             */
            features?: (string | number) | readonly (string | number)[];
            weight?: string | number;
          };
      radius?: number;
      /**
       * Rows to aim the selection at.
       */
      query?:
        | (readonly (string | number)[] | string)
        | {
            ids?: readonly (string | number)[];
            /**
             * Only the rows that have these cells.
             */
            where?: {
              [k: string]: string | number | boolean | readonly (string | number | boolean)[];
            };
            /**
             * Relative to the job file, or s3://bucket/key. A folder or a pattern makes one table of many files.
             */
            path?: string;
            /**
             * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
             */
            features?: (string | number) | readonly (string | number)[];
            strength?: number;
          }
        | {
            rows: Table | Matrix;
            ids?: readonly (string | number)[];
            /**
             * Only the rows that have these cells.
             */
            where?: {
              [k: string]: string | number | boolean | readonly (string | number | boolean)[];
            };
            /**
             * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
             */
            features?: (string | number) | readonly (string | number)[];
            strength?: number;
          };
      /**
       * Rows that you have already.
       */
      owned?:
        | (readonly (string | number)[] | string)
        | {
            ids?: readonly (string | number)[];
            /**
             * Only the rows that have these cells.
             */
            where?: {
              [k: string]: string | number | boolean | readonly (string | number | boolean)[];
            };
            /**
             * Relative to the job file, or s3://bucket/key. A folder or a pattern makes one table of many files.
             */
            path?: string;
            /**
             * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
             */
            features?: (string | number) | readonly (string | number)[];
            strength?: number;
          }
        | {
            rows: Table | Matrix;
            ids?: readonly (string | number)[];
            /**
             * Only the rows that have these cells.
             */
            where?: {
              [k: string]: string | number | boolean | readonly (string | number | boolean)[];
            };
            /**
             * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
             */
            features?: (string | number) | readonly (string | number)[];
            strength?: number;
          };
      /**
       * Rows that the picks should be unlike.
       */
      avoid?:
        | (readonly (string | number)[] | string)
        | {
            ids?: readonly (string | number)[];
            /**
             * Only the rows that have these cells.
             */
            where?: {
              [k: string]: string | number | boolean | readonly (string | number | boolean)[];
            };
            /**
             * Relative to the job file, or s3://bucket/key. A folder or a pattern makes one table of many files.
             */
            path?: string;
            /**
             * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
             */
            features?: (string | number) | readonly (string | number)[];
            strength?: number;
          }
        | {
            rows: Table | Matrix;
            ids?: readonly (string | number)[];
            /**
             * Only the rows that have these cells.
             */
            where?: {
              [k: string]: string | number | boolean | readonly (string | number | boolean)[];
            };
            /**
             * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
             */
            features?: (string | number) | readonly (string | number)[];
            strength?: number;
          };
      relevance?: number;
      representatives?: boolean;
    }
  | {
      type: "feature-based";
      /**
       * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
       */
      features?: (string | number) | readonly (string | number)[];
      /**
       * A .npy or .npz file with a row for each row.
       */
      vectors?: Path | Matrix;
      weights?: readonly number[];
      concave?: "sqrt" | "log1p" | "inverse" | "min";
      cap?: number;
    }
  | {
      type: "graph-cut";
      /**
       * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
       */
      features?: (string | number) | readonly (string | number)[];
      /**
       * A .npy or .npz file with a row for each row.
       */
      vectors?: Path | Matrix;
      /**
       * Similarities that you have computed.
       */
      matrix?: Path | Matrix | Table;
      similarity?:
        | "cosine"
        | "euclidean"
        | "euclidean-distance"
        | "geo"
        | "geo-distance"
        | "hamming"
        | "jaccard"
        | "squared-euclidean";
      /**
       * The distance at which euclidean or geo similarity falls to 1/e.
       */
      scale?: number;
      /**
       * Each feature is divided by its unit. auto makes each feature count as much.
       */
      units?: readonly number[] | "auto";
      /**
       * How to read the features that are not plain numbers.
       */
      kinds?: {
        [k: string]:
          | "number"
          | "amount"
          | "boolean"
          | "category"
          | "date"
          | "day-first"
          | "month-first"
          | "bits"
          | "text";
      };
      /**
       * Only this many of a row's nearest rows can represent it.
       */
      neighbors?: number | "all";
      search?: "exact" | "approximate";
      recall?: number;
      diagonal?: number;
      distances?: boolean;
      source?: string | number;
      target?: string | number;
      value?: string | number;
      directed?: boolean;
      lambda?: number;
    }
  | {
      type: "lambda";
      function: string;
      options?: unknown;
      timeout?: number;
      monotone?: boolean;
      concurrency?: number;
      batch?: number;
    }
  | {
      type: "log-determinant";
      /**
       * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
       */
      features?: (string | number) | readonly (string | number)[];
      /**
       * A .npy or .npz file with a row for each row.
       */
      vectors?: Path | Matrix;
      /**
       * Similarities that you have computed.
       */
      matrix?: Path | Matrix | Table;
      similarity?:
        | "cosine"
        | "euclidean"
        | "euclidean-distance"
        | "geo"
        | "geo-distance"
        | "hamming"
        | "jaccard"
        | "squared-euclidean";
      /**
       * The distance at which euclidean or geo similarity falls to 1/e.
       */
      scale?: number;
      /**
       * Each feature is divided by its unit. auto makes each feature count as much.
       */
      units?: readonly number[] | "auto";
      /**
       * How to read the features that are not plain numbers.
       */
      kinds?: {
        [k: string]:
          | "number"
          | "amount"
          | "boolean"
          | "category"
          | "date"
          | "day-first"
          | "month-first"
          | "bits"
          | "text";
      };
      ridge?: number;
    }
  | {
      type: "module";
      /**
       * Relative to the job file, or s3://bucket/key. A folder or a pattern makes one table of many files.
       */
      path: string;
      columns?: readonly (string | number)[];
      options?: unknown;
      timeout?: number;
      monotone?: boolean;
      concurrency?: number;
      batch?: number;
    }
  | {
      type: "probabilistic-coverage";
      /**
       * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
       */
      features?: (string | number) | readonly (string | number)[];
      /**
       * A .npy or .npz file with a row for each row.
       */
      vectors?: Path | Matrix;
      weights?: readonly number[];
    }
  | {
      type: "saturated-coverage";
      /**
       * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
       */
      features?: (string | number) | readonly (string | number)[];
      /**
       * A .npy or .npz file with a row for each row.
       */
      vectors?: Path | Matrix;
      /**
       * Similarities that you have computed.
       */
      matrix?: Path | Matrix | Table;
      similarity?:
        | "cosine"
        | "euclidean"
        | "euclidean-distance"
        | "geo"
        | "geo-distance"
        | "hamming"
        | "jaccard"
        | "squared-euclidean";
      /**
       * The distance at which euclidean or geo similarity falls to 1/e.
       */
      scale?: number;
      /**
       * Each feature is divided by its unit. auto makes each feature count as much.
       */
      units?: readonly number[] | "auto";
      /**
       * How to read the features that are not plain numbers.
       */
      kinds?: {
        [k: string]:
          | "number"
          | "amount"
          | "boolean"
          | "category"
          | "date"
          | "day-first"
          | "month-first"
          | "bits"
          | "text";
      };
      /**
       * Only this many of a row's nearest rows can represent it.
       */
      neighbors?: number | "all";
      search?: "exact" | "approximate";
      recall?: number;
      diagonal?: number;
      distances?: boolean;
      source?: string | number;
      target?: string | number;
      value?: string | number;
      directed?: boolean;
      weight?: string | number;
      /**
       * Another file, whose rows are represented in place of the input's.
       */
      represent?:
        | string
        | {
            /**
             * Relative to the job file, or s3://bucket/key. A folder or a pattern makes one table of many files.
             */
            path: string;
            /**
             * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
             */
            features?: (string | number) | readonly (string | number)[];
            weight?: string | number;
          }
        | {
            rows: Table | Matrix;
            /**
             * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
             */
            features?: (string | number) | readonly (string | number)[];
            weight?: string | number;
          };
      saturation?: number;
    }
  | {
      type: "score";
      column: string | number;
      allowNegative?: boolean;
      penalty?: number;
      /**
       * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
       */
      features?: (string | number) | readonly (string | number)[];
      /**
       * A .npy or .npz file with a row for each row.
       */
      vectors?: Path | Matrix;
      /**
       * Similarities that you have computed.
       */
      matrix?: Path | Matrix | Table;
      similarity?:
        | "cosine"
        | "euclidean"
        | "euclidean-distance"
        | "geo"
        | "geo-distance"
        | "hamming"
        | "jaccard"
        | "squared-euclidean";
      /**
       * The distance at which euclidean or geo similarity falls to 1/e.
       */
      scale?: number;
      /**
       * Each feature is divided by its unit. auto makes each feature count as much.
       */
      units?: readonly number[] | "auto";
      /**
       * How to read the features that are not plain numbers.
       */
      kinds?: {
        [k: string]:
          | "number"
          | "amount"
          | "boolean"
          | "category"
          | "date"
          | "day-first"
          | "month-first"
          | "bits"
          | "text";
      };
      /**
       * Only this many of a row's nearest rows can represent it.
       */
      neighbors?: number | "all";
      search?: "exact" | "approximate";
      recall?: number;
      diagonal?: number;
      distances?: boolean;
      source?: string | number;
      target?: string | number;
      value?: string | number;
      directed?: boolean;
    }
  | CustomObjective;
export type Objective =
  | SingleObjective
  | {
      type: "mixture";
      parts: readonly Part[];
    };
export type Constraint =
  | {
      type: "budget";
      cost: string | number;
      max: number;
      /**
       * Only the rows that have these cells.
       */
      where?: {
        [k: string]: string | number | boolean | readonly (string | number | boolean)[];
      };
    }
  | {
      type: "cardinality";
      max: number | string;
      /**
       * Only the rows that have these cells.
       */
      where?: {
        [k: string]: string | number | boolean | readonly (string | number | boolean)[];
      };
    }
  | {
      type: "graphic";
      endpoints: readonly (string | number)[];
      /**
       * Only the rows that have these cells.
       */
      where?: {
        [k: string]: string | number | boolean | readonly (string | number | boolean)[];
      };
    }
  | {
      type: "linear";
      /**
       * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
       */
      features: readonly (string | number)[];
      tolerance?: number;
      /**
       * Only the rows that have these cells.
       */
      where?: {
        [k: string]: string | number | boolean | readonly (string | number | boolean)[];
      };
    }
  | {
      type: "matching";
      endpoints: readonly (string | number)[];
      max?:
        | number
        | {
            [k: string]: number;
          };
      /**
       * For the groups that a mapping leaves out.
       */
      others?: {
        max: number;
      };
      allowEmpty?: boolean;
      /**
       * Only the rows that have these cells.
       */
      where?: {
        [k: string]: string | number | boolean | readonly (string | number | boolean)[];
      };
    }
  | {
      type: "module";
      /**
       * Relative to the job file, or s3://bucket/key. A folder or a pattern makes one table of many files.
       */
      path: string;
      columns?: readonly (string | number)[];
      options?: unknown;
      timeout?: number;
      /**
       * Only the rows that have these cells.
       */
      where?: {
        [k: string]: string | number | boolean | readonly (string | number | boolean)[];
      };
    }
  | {
      type: "partition";
      /**
       * The column of groups, or several.
       */
      by: (string | number) | readonly (string | number)[];
      min?:
        | number
        | {
            [k: string]: number;
          };
      max?:
        | number
        | {
            [k: string]: number;
          };
      /**
       * For the groups that a mapping leaves out.
       */
      others?: {
        min?: number;
        max?: number;
      };
      /**
       * Only the rows that have these cells.
       */
      where?: {
        [k: string]: string | number | boolean | readonly (string | number | boolean)[];
      };
    }
  | {
      type: "stratify";
      /**
       * The column of groups, or several.
       */
      by: (string | number) | readonly (string | number)[];
      /**
       * Only the rows that have these cells.
       */
      where?: {
        [k: string]: string | number | boolean | readonly (string | number | boolean)[];
      };
    }
  | (CustomConstraint & {where?: Where});
export type RowList =
  | (readonly (string | number)[] | string)
  | {
      ids?: readonly (string | number)[];
      /**
       * Only the rows that have these cells.
       */
      where?: {
        [k: string]: string | number | boolean | readonly (string | number | boolean)[];
      };
      /**
       * Relative to the job file, or s3://bucket/key. A folder or a pattern makes one table of many files.
       */
      path?: string;
      column?: string | number;
    };
export type Reference =
  | (readonly (string | number)[] | string)
  | {
      ids?: readonly (string | number)[];
      /**
       * Only the rows that have these cells.
       */
      where?: {
        [k: string]: string | number | boolean | readonly (string | number | boolean)[];
      };
      /**
       * Relative to the job file, or s3://bucket/key. A folder or a pattern makes one table of many files.
       */
      path?: string;
      /**
       * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
       */
      features?: (string | number) | readonly (string | number)[];
      strength?: number;
    }
  | {
      rows: Table | Matrix;
      ids?: readonly (string | number)[];
      /**
       * Only the rows that have these cells.
       */
      where?: {
        [k: string]: string | number | boolean | readonly (string | number | boolean)[];
      };
      /**
       * The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.
       */
      features?: (string | number) | readonly (string | number)[];
      strength?: number;
    };

export interface Job {
  /**
   * The table to pick rows from.
   */
  input?: Input;
  /**
   * How to read the job's other tables, by their paths.
   */
  files?: Record<Path, FileOptions>;
  /**
   * What makes a selection good.
   */
  objective: Objective;
  /**
   * Limits on the selection, all of which must hold.
   */
  constraints?: readonly Constraint[];
  /**
   * Rows that must be picked.
   */
  include?: RowList;
  /**
   * Rows that must not be picked.
   */
  exclude?: RowList;
  fill?: boolean;
  effort?: "quick" | "normal" | "best";
  algorithm?: Algorithm;
  /**
   * Tightens the upper bound, in up to 100 more rounds or as many as you give.
   */
  certify?: boolean | number;
  /**
   * How many parts the prepared data is cut into.
   */
  shards?: number;
}
export interface FileOptions {
  format?: "csv" | "jsonl" | "parquet" | "lines";
  /**
   * The table's code page, such as windows-1252.
   */
  encoding?: string;
  delimiter?: string;
  decimal?: "." | ",";
  /**
   * The header's line, or 0 if there is none.
   */
  headerLine?: number;
  comment?: string;
  /**
   * drop leaves out the rows that lack a cell, and counts them. keep fills in their features.
   */
  emptyCells?: "refuse" | "drop" | "keep";
  /**
   * A workbook's sheet, by its name or its number from 1.
   */
  sheet?: string | number;
  /**
   * A file in a .zip, or an array in a .npz.
   */
  member?: string;
}
export interface Part {
  weight?: number;
  objective: SingleObjective;
}
/**
 * Only the rows that have these cells.
 */
export interface Where {
  [k: string]: string | number | boolean | readonly (string | number | boolean)[];
}
export interface Algorithm {
  type?: "ordered-blocks" | "block-greedy" | "lazy-greedy" | "subsampled" | "amplified";
  /**
   * A larger one takes fewer rounds, and weakens the guarantee.
   */
  epsilon?: number;
  seed?: number;
  base?: "ordered-blocks" | "block-greedy";
  steps?: number;
  samples?: number;
  raw?: boolean;
  rounds?: number;
  moves?: number;
}
