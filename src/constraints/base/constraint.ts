/** What every constraint declares. docs/architecture.md says how to add one. */

import type { ModuleFile } from "../../custom/protocol.ts";
import type { CustomRows } from "../../custom/rows.ts";
import type { GroupLimit, Where } from "../../schema/fields.ts";
import type { SchemaBuilder } from "../../schema/toolkit.ts";
import type { Table } from "../../table/table.ts";
import type { Budget } from "./budgets.ts";
import type { ConstraintData } from "./constraint-data.ts";
import type { MatroidKind } from "./matroid.ts";
import type { Quota, QuotaLayer } from "./nesting.ts";

/** A constraint's cells in some rows. Each list has an item for each row that the constraint applies to. */
export interface ConstraintCells {
  /** Columns of names, such as groups or endpoints. Equal names get one number across all of them. */
  names?: string[][];
  /** The same count of numbers for each row, row after row. */
  numbers?: Float64Array;
  /** Cells for the user's own code. */
  custom?: CustomRows;
}

/** What a constraint is compiled from: its data for the whole table, and some facts about the job. */
export interface CompileInput extends ConstraintData {
  rowCount: number;
  /** The size limit of the whole selection, or Infinity. */
  limit: number;
  modules: readonly ModuleFile[];
  /** 1 for each row of the table that the constraint applies to. */
  applies: Uint8Array;
  /** Spreads one value for each of `rows` over the whole table, with NONE for the other rows. */
  byRow(values: Uint32Array): Uint32Array;
}

/** What a constraint comes to. Quota layers from all the constraints are merged into as few matroids as possible. */
export interface Compiled<Data> {
  layers?: QuotaLayer[];
  /** A quota whose use the report shows. */
  quota?: Quota;
  budget?: Budget;
  matroid?: Data;
}

/** The groups that a constraint reads, so that likely slips in their names can be reported. */
export interface Groups {
  column: string;
  /** What messages call them, such as "groups". */
  noun: string;
  min?: GroupLimit;
  max?: GroupLimit;
}

/** `Data` is the matroid that it compiles to, if it has one of its own. Checkpoints store that. */
export interface ConstraintDefinition<
  Spec extends { type: string; where?: Where },
  Data extends { type: Spec["type"] } = never,
> {
  /** Its `type` in a job. */
  type: Spec["type"];
  schema: SchemaBuilder<Spec>;
  /** The columns of the input table that it reads, besides those in `where`. */
  columns(spec: Spec): string[];
  /** Its keys that name the user's modules. A constraint reads no other file. */
  files: { readonly [Key in keyof Spec]?: "module" };
  /** The result explains a stop by this, and a budget adds runs of greedy by gain per cost. */
  family: "quota" | "budget" | "matroid";
  groups(spec: Spec): Groups | null;
  /** Completes "they would break …". */
  describe(spec: Spec): string;
  /** Runs on a worker, for the rows of one chunk that the constraint applies to. `id` is the column of ids. */
  read(table: Table, spec: Spec, id?: string): ConstraintCells;
  /** Runs on the driver. */
  compile(spec: Spec, input: CompileInput): Compiled<Data>;
  /** How the matroid that `compile` gives behaves. Null if it gives only quota layers or a budget. */
  matroid: MatroidKind<Data> | null;
}
