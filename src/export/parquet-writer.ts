/** Writes rows as Parquet. Those of Parquet and Arrow files keep their types and exact values. Others get types from their cells. */

import type { KeyValue, SchemaElement } from "hyparquet";
import type { FormatName, Part, Stored } from "../input/formats/format.ts";
import { formatCalled } from "../input/formats/index.ts";
import { elementsOf, type Field, leafValuesOf, parquetSchemaOf } from "../input/formats/stored-types.ts";
import { type Piece, piecesOf } from "../input/many/joined-format.ts";
import type { Sources } from "../shared/storage/ranged.ts";
import type { Cell } from "../table/cells.ts";
import { type ColumnType, fieldOf, typeOfText, valueOfText, widened } from "./column-types.ts";
import { ParquetFile } from "./parquet-file.ts";
import type { Batch, RowWriter, Source } from "./source.ts";
import { cellBatches, distinctNames, findColumns, typesWithVectors, vectorCells } from "./typed-table.ts";

/** A row is the values of the leaves that were stored with types, and then the cells of `fields`. */
interface Plan {
  schema: SchemaElement[];
  metadata: KeyValue[];
  fields: Field[];
  batches: AsyncIterable<Batch<Cell[]>>;
}

async function* piecesIn({
  opened: { layout, spans },
  sources,
}: Source): AsyncGenerator<Partial<Piece> & Omit<Piece, "part"> & { sources: Sources }> {
  for (const span of spans)
    yield* layout.format === "files"
      ? piecesOf(span as never, layout as never, sources)
      : [{ layout, span, sources }];
}

async function* storedIn(source: Source): AsyncGenerator<Stored & { part?: Part }> {
  for await (const { layout, span, part, sources } of piecesIn(source))
    for await (const stored of (await formatCalled(layout.format as FormatName)).stored?.(
      span,
      layout,
      sources,
    ) ?? [])
      yield { ...stored, part };
}

type FileTypes = Pick<Plan, "schema" | "metadata"> & { header: readonly string[] };

/** The types of the first file. Null if it has none, or if another file has others. */
async function storedTypes(source: Source): Promise<FileTypes | null> {
  let first: FileTypes | null = null;
  for await (const { layout } of piecesIn(source)) {
    const types = (await formatCalled(layout.format as FormatName)).types?.(layout);
    if (!types || (first && JSON.stringify(types.schema.slice(1)) !== JSON.stringify(first.schema.slice(1))))
      return null;
    first ??= { ...types, header: layout.header };
  }
  return first;
}

/** Copies stored values, and adds the columns of a partition and the vectors. */
function copying(source: Source, { schema: [root, ...own], metadata, header }: FileTypes): Plan {
  const added = source.opened.layout.header.slice(header.length);
  const valueIn = (part: Part | undefined, name: string): string =>
    part?.partition?.find(([column]) => column === name)?.[1] ?? "";
  const types = added.map((name) =>
    (source.input.parts as Part[]).reduce<ColumnType>(
      (all, part) => widened(all, typeOfText(valueIn(part, name))),
      "null",
    ),
  );
  const names = distinctNames([...header, ...added], source).slice(header.length);
  const fields = typesWithVectors(types, source).map((type, i) => fieldOf(names[i], type));

  async function* batches(): AsyncGenerator<Batch<Cell[]>> {
    for await (const { rowCount, leaves, part } of storedIn(source)) {
      const constants = added.map((name, i) => valueOfText(valueIn(part, name), types[i]));
      for (let start = 0; start < rowCount; start += source.batchRows) {
        const count = Math.min(source.batchRows, rowCount - start);
        const open: Batch<Cell[]>["open"] = async (first) => {
          const vectorOf = await vectorCells(source, first, count);
          return (row) => [...leaves.map((values) => values[start + row]), ...constants, ...vectorOf(row)];
        };
        yield { rowCount: count, open };
      }
    }
  }
  return {
    schema: [{ ...root, num_children: header.length + fields.length }, ...own, ...fields.flatMap(elementsOf)],
    // Arrow's schema must list every column.
    metadata: metadata.filter(({ key }) => fields.length === 0 || key !== "ARROW:schema"),
    fields,
    batches: batches(),
  };
}

async function inferring(source: Source): Promise<Plan> {
  const { header, types } = await findColumns(source);
  const names = distinctNames(header, source);
  const fields = typesWithVectors(types, source).map((type, i) => fieldOf(names[i], type));
  return {
    schema: parquetSchemaOf(fields),
    metadata: [],
    fields,
    batches: cellBatches(source, { header, types, needsDecoding: true }, (cells) => cells),
  };
}

export async function parquetWriter(
  source: Source,
  warn: (message: string) => void,
): Promise<RowWriter<Cell[]>> {
  const types = ["parquet", "arrow"].includes(source.format) ? await storedTypes(source) : undefined;
  if (types === null)
    warn(
      `${source.input.name}: its files differ in their columns' types or order, so the types to write are found from the cells.`,
    );
  const { schema, metadata, fields, batches } = types ? copying(source, types) : await inferring(source);
  const file = new ParquetFile(schema, metadata);
  return {
    batches,
    write(rows) {
      const copied = (rows[0]?.length ?? 0) - fields.length;
      const columnOf = (place: number): Cell[] => rows.map((row) => row[place]);
      const made = fields.flatMap((field, i) => leafValuesOf(field, columnOf(copied + i)));
      return file.addGroup(rows.length, (leaf) => (leaf < copied ? columnOf(leaf) : made[leaf - copied]));
    },
    end: () => file.end(),
  };
}
