/**
 * Writes a Parquet file one row group at a time, from physical values. It gives the library each leaf with its levels and
 * without its logical type, so that no value is converted, and any nesting is written as it was read.
 */

import {
  type ConvertedType,
  type KeyValue,
  parquetSchema,
  type SchemaElement,
  type SchemaTree,
} from "hyparquet";
import { getMaxDefinitionLevel, getTreePath } from "hyparquet/src/schema.js";
import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { writeColumn } from "hyparquet-writer/src/column.js";
import { ParquetWriter } from "hyparquet-writer/src/parquet-writer.js";
import { leavesOf } from "../input/formats/parquet-columns.ts";
import { withoutAnnotations } from "../input/formats/parquet-values.ts";
import { sum } from "../shared/arrays.ts";
import type { Cell } from "../table/cells.ts";

type Request = Parameters<typeof writeColumn>[0];

const PAGE_BYTES = 2 ** 20;

/** Record shredding, from the Dremel paper: a leaf's values, and levels that say where each stands. `rows` are as in `Stored`. */
function shredded(path: SchemaTree[], rows: readonly Cell[]): Request["pageData"] {
  const kinds = path.slice(1).map(({ element }) => element.repetition_type ?? "REQUIRED");
  const [values, definitionLevels, repetitionLevels]: [Cell[], number[], number[]] = [[], [], []];
  const add = (value: Cell, definition: number, repetition: number): void => {
    values.push(value);
    definitionLevels.push(definition);
    repetitionLevels.push(repetition);
  };
  const last = kinds.length - 1;
  const visit = (depth: number, cell: Cell, definition: number, repetition: number, lists: number): void => {
    const kind = kinds[depth];
    if (depth === last && kind !== "REPEATED") {
      const isNull = cell === null || cell === undefined;
      add(isNull ? null : cell, definition + Number(kind === "OPTIONAL" && !isNull), repetition);
    } else if (kind === "REQUIRED") visit(depth + 1, cell, definition, repetition, lists);
    else {
      const [items, inside] = [cell as ArrayLike<Cell>, lists + Number(kind === "REPEATED")];
      if (items.length === 0) add(null, definition, repetition);
      for (let i = 0; i < items.length; i++) {
        if (depth === last) add(items[i], definition + 1, i === 0 ? repetition : inside);
        else visit(depth + 1, items[i], definition + 1, i === 0 ? repetition : inside, inside);
      }
    }
  };
  for (const row of rows) visit(0, row, 0, 0, 0);
  const maxDefinitionLevel = getMaxDefinitionLevel(path);
  return {
    values,
    definitionLevels: maxDefinitionLevel > 0 ? definitionLevels : [],
    repetitionLevels: kinds.includes("REPEATED") ? repetitionLevels : [],
    maxDefinitionLevel,
  };
}

/** The library writes the logical type INTEGER in a form that PyArrow refuses. The older converted type means the same. */
function withConvertedInteger(element: SchemaElement): SchemaElement {
  const { logical_type: type, ...rest } = element;
  if (type?.type !== "INTEGER") return element;
  return { ...rest, converted_type: `${type.isSigned ? "" : "U"}INT_${type.bitWidth}` as ConvertedType };
}

export class ParquetFile {
  private readonly bytes = new ByteWriter();
  private readonly file: ParquetWriter;
  private readonly paths: SchemaTree[][];

  constructor(schema: SchemaElement[], kvMetadata: KeyValue[]) {
    // The writer has its own copy of hyparquet's types.
    this.file = new ParquetWriter({
      writer: this.bytes,
      schema: schema.map(withConvertedInteger) as ParquetWriter["schema"],
      kvMetadata,
      statistics: false,
      createdBy: "blockpick",
    });
    const tree = parquetSchema({ schema });
    this.paths = leavesOf(tree).map(({ path }) => getTreePath(tree, path));
  }

  /** Adds a row group, and returns the new bytes. `valuesOf` gives one leaf's rows. */
  addGroup(rowCount: number, valuesOf: (leaf: number) => Cell[]): Uint8Array {
    const { bytes: writer, file } = this;
    if (rowCount === 0) return this.take();
    const columns = this.paths.map((path, leaf) => {
      const schemaPath = path.map(({ element }) => element);
      const own = schemaPath[schemaPath.length - 1];
      // A dictionary of floats seldom pays, and takes long to try.
      const encoding = own.type === "FLOAT" || own.type === "DOUBLE" ? ("PLAIN" as const) : undefined;
      const column = {
        columnName: own.name,
        element: withoutAnnotations(own),
        schemaPath,
        encoding,
        codec: file.codec,
        compressors: file.compressors,
      };
      const settings = { stats: false, pageSize: PAGE_BYTES, columnIndex: false, offsetIndex: false };
      const { chunk } = writeColumn({
        writer,
        column: { ...column, ...settings } as Request["column"],
        pageData: shredded(path, valuesOf(leaf)),
      });
      if (chunk.meta_data && own.type) chunk.meta_data.type = own.type;
      return chunk;
    });
    const total_byte_size = BigInt(
      sum(columns.map(({ meta_data }) => Number(meta_data?.total_uncompressed_size))),
    );
    file.row_groups.push({ columns, total_byte_size, num_rows: BigInt(rowCount) });
    file.num_rows += BigInt(rowCount);
    return this.take();
  }

  end(): Uint8Array {
    this.file.finish();
    return this.take();
  }

  private take(): Uint8Array {
    const taken = this.bytes.getBytes().slice();
    this.bytes.index = 0;
    return taken;
  }
}
