/**
 * Decodes the pages of a Parquet column of embeddings: lists of floats. The library builds a JavaScript array for each
 * list and for each page's levels, which takes some twenty times as long as viewing the floats where they are.
 */
import type { PageHeader, SchemaTree } from "hyparquet";
import { convertWithDictionary } from "hyparquet/src/convert.js";
import { decompressPage, readDataPage } from "hyparquet/src/datapage.js";
import { readRleBitPackedHybrid } from "hyparquet/src/encoding.js";
import { getMaxDefinitionLevel, getMaxRepetitionLevel, isListLike } from "hyparquet/src/schema.js";
import type { ColumnDecoder, DecodedArray } from "hyparquet/src/types.js";
import { type Cell, isList } from "../../table/cells.ts";

type Floats = Float32Array | Float64Array;

/** Whether a leaf is the item of a plain list of floats, at the top of the table. */
export function isFloatList(schemaPath: readonly SchemaTree[]): boolean {
  const { type, converted_type, logical_type } = (schemaPath.at(-1) as SchemaTree).element;
  const isPlain = (type === "FLOAT" || type === "DOUBLE") && !converted_type && !logical_type;
  const isOneList = schemaPath.length === 4 && getMaxRepetitionLevel([...schemaPath]) === 1;
  return isPlain && isOneList && isListLike(schemaPath[1]) && schemaPath[2].children.length === 1;
}

export const readerOf = (bytes: Uint8Array): { view: DataView; offset: number } => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

/** A repetition level of 0 starts a row. A definition level says how much of the path to an item is not null. */
interface Page {
  repetitions: Uint8Array;
  definitions: Uint8Array;
  values: Floats;
}

function readFloatPage(
  bytes: Uint8Array,
  header: PageHeader,
  decoder: ColumnDecoder,
  dictionary?: DecodedArray,
): Page {
  const { data_page_header: first, data_page_header_v2: second, uncompressed_page_size: size } = header;
  const about = second ?? first;
  if (!about) throw new Error("a page has no header");
  const { codec, compressors, schemaPath, type } = decoder;
  const most = getMaxDefinitionLevel(schemaPath);
  // Version 1 of pages compresses the levels with the values, and version 2 leaves them as they are.
  const page = second ? bytes : decompressPage(bytes, size, codec, compressors);
  const reader = readerOf(page);
  const [repetitions, definitions] = [new Uint8Array(about.num_values), new Uint8Array(about.num_values)];
  readRleBitPackedHybrid(reader, 1, repetitions, second?.repetition_levels_byte_length);
  readRleBitPackedHybrid(reader, 32 - Math.clz32(most), definitions, second?.definition_levels_byte_length);
  let count = 0;
  for (let at = 0; at < definitions.length; at++) count += Number(definitions[at] === most);

  let rest = page.subarray(reader.offset);
  if (second && second.is_compressed !== false && count > 0)
    rest = decompressPage(rest, size - reader.offset, codec, compressors);
  const Type = type === "FLOAT" ? Float32Array : Float64Array;
  if (count === 0) return { repetitions, definitions, values: new Type(0) };
  // With a path of only its root, the library reads the values and no levels.
  const { encoding } = about;
  const flat = {
    num_values: count,
    encoding,
    definition_level_encoding: "RLE",
    repetition_level_encoding: "RLE",
  } as const;
  const { dataPage } = readDataPage(rest, flat, { ...decoder, schemaPath: schemaPath.slice(0, 1) });
  // The decompressor may reuse its memory for the next page, so the values are copied.
  const values = new Type(
    convertWithDictionary(dataPage, dictionary, encoding, decoder) as ArrayLike<number>,
  );
  if (values.length !== count) throw new Error("a page has too few values");
  return { repetitions, definitions, values };
}

/** Adds a data page's lists to `rows`. The page may start with more of the last row's list. */
export function addFloatLists(
  rows: Cell[],
  bytes: Uint8Array,
  header: PageHeader,
  decoder: ColumnDecoder,
  dictionary?: DecodedArray,
): void {
  const { repetitions, definitions, values } = readFloatPage(bytes, header, decoder, dictionary);
  const most = getMaxDefinitionLevel(decoder.schemaPath);
  const ofEmptyList = getMaxDefinitionLevel(decoder.schemaPath.slice(0, 2));
  const hasGaps = values.length < definitions.length;
  for (let start = 0, next = 0; start < repetitions.length; ) {
    const following = repetitions.indexOf(0, start + 1);
    const end = following < 0 ? repetitions.length : following;
    const levels = definitions.subarray(start, end);
    let list: Floats | (number | null)[] | undefined;
    if (!hasGaps || levels.every((level) => level === most)) {
      list = values.subarray(next, next + levels.length);
      next += levels.length;
    } else if (levels[0] > ofEmptyList)
      list = Array.from(levels, (level) => (level === most ? values[next++] : null));
    else if (levels[0] === ofEmptyList) list = [];
    const earlier = repetitions[start] === 0 ? undefined : rows.pop();
    rows.push(isList(earlier) && list ? [...earlier, ...list] : list);
    start = end;
  }
}
