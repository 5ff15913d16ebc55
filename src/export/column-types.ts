/** Finds the types of a table's columns from all their cells, for a file that has none of its own, such as CSV or JSON. */

import { DATE, type Field, type Shape, TEXT, timestampShape } from "../input/formats/stored-types.ts";
import { type Cell, isList, isMissing, isRecord, type Notation, numberIn, textOf } from "../table/cells.ts";
import { DAY_MS, timeIn } from "../table/dates.ts";
import { listIn } from "../table/vector-cells.ts";

/** "gap" is a word such as NA, which is a null among numbers and text among text. An "instant" has a time zone. */
type Scalar =
  | "null"
  | "gap"
  | "boolean"
  | "integer"
  | "float32"
  | "float"
  | "date"
  | "timestamp"
  | "instant"
  | "bytes"
  | "text";

export type ColumnType = Scalar | { item: ColumnType } | { fields: Map<string, ColumnType> };

/** The type that holds the values of both of two others. Any pair that is not here needs text. */
const WIDER: Record<string, Scalar> = {
  "float integer": "float",
  "float float32": "float",
  "float32 integer": "float",
  "date timestamp": "timestamp",
};
const TIMESTAMP = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;
const INFINITY = /^-?inf(inity)?$/i;

const integerType = (value: bigint): Scalar => (BigInt.asIntN(64, value) === value ? "integer" : "text");

export function widened(a: ColumnType, b: ColumnType): ColumnType {
  if (a === b || b === "null") return a;
  if (a === "null" || a === "gap") return b;
  if (b === "gap") return a;
  if (typeof a === "string" || typeof b === "string") return WIDER[[a, b].sort().join(" ")] ?? "text";
  if ("item" in a && "item" in b) return { item: widened(a.item, b.item) };
  if (!("fields" in a && "fields" in b)) return "text";
  const fields = new Map(a.fields);
  for (const [name, type] of b.fields) fields.set(name, widened(fields.get(name) ?? "null", type));
  return { fields };
}

/** A number with a leading zero or a plus sign is a code, such as a postcode, and stays text. */
export function typeOfText(written: string, notation?: Notation): ColumnType {
  const text = written.trim();
  if (text === "") return "null";
  if (/^(0|-?[1-9]\d*)$/.test(text)) return text.length < 19 ? "integer" : integerType(BigInt(text));
  if (/^(\+|-?0\d)/.test(text) && !TIMESTAMP.test(text)) return "text";
  if (Number.isFinite(numberIn(text, notation)) || INFINITY.test(text)) return "float";
  if (isMissing(text)) return "gap";
  if (/^(true|false)$/i.test(text)) return "boolean";
  const [isTime, clock, zone] = TIMESTAMP.exec(text) ?? [];
  if (isTime && !Number.isNaN(timeIn(text))) return zone ? "instant" : clock ? "timestamp" : "date";
  const items = /^[\d+.-]/.test(text) ? undefined : listIn(text);
  const item = items?.reduce<ColumnType>((all, item) => widened(all, typeOfText(textOf(item))), "null");
  return item === "integer" || item === "float" || (item === "null" && text === "[]") ? { item } : "text";
}

/** The type of a cell of JSON, in which text is only text. */
export function typeOfValue(cell: Cell): ColumnType {
  if (cell === null || cell === undefined) return "null";
  if (typeof cell === "number") return Number.isSafeInteger(cell) ? "integer" : "float";
  if (typeof cell === "bigint") return integerType(cell);
  if (typeof cell === "boolean") return "boolean";
  if (cell instanceof Uint8Array) return "bytes";
  if (cell instanceof Float32Array) return { item: "float32" };
  if (cell instanceof Float64Array) return { item: "float" };
  if (isList(cell))
    return { item: cell.reduce<ColumnType>((all, item) => widened(all, typeOfValue(item)), "null") };
  return isRecord(cell)
    ? { fields: new Map(Object.entries(cell).map(([name, item]) => [name, typeOfValue(item)])) }
    : "text";
}

/** A cell of text as a value of its column's type. A date stays text. */
export function valueOfText(cell: Cell, type: ColumnType, notation?: Notation): Cell {
  const text = textOf(cell).trim();
  if (type === "text" || type === "gap") return textOf(cell) || null;
  if (isMissing(text)) return null;
  if (typeof type !== "string")
    return listIn(text)?.map((item) => valueOfText(item, "item" in type ? type.item : "text"));
  if (type === "integer") return BigInt(text);
  if (type === "float")
    return INFINITY.test(text) ? (text[0] === "-" ? -Infinity : Infinity) : numberIn(text, notation);
  return type === "boolean" ? /t/i.test(text) : text;
}

const microsecondsIn = (text: string): bigint => BigInt(Math.round(1000 * timeIn(text)));
const asText: Shape = { ...TEXT, store: textOf };

const SHAPES: Record<Scalar, Shape> = {
  null: asText,
  gap: asText,
  text: asText,
  bytes: { element: { type: "BYTE_ARRAY" } },
  boolean: { element: { type: "BOOLEAN" } },
  integer: { element: { type: "INT64" }, store: BigInt },
  float32: { element: { type: "FLOAT" } },
  float: { element: { type: "DOUBLE" }, store: Number },
  date: { ...DATE, store: (text: string) => timeIn(text) / DAY_MS },
  timestamp: { ...timestampShape("MICROS", false), store: microsecondsIn },
  instant: { ...timestampShape("MICROS", true), store: microsecondsIn },
};

/** Parquet cannot store a record with no fields, so that becomes text. */
export function fieldOf(name: string, type: ColumnType): Field {
  if (typeof type === "string") return { name, ...SHAPES[type] };
  if ("item" in type) return { name, item: fieldOf(name, type.item) };
  return type.fields.size === 0
    ? { name, ...asText }
    : { name, fields: Array.from(type.fields, (field) => fieldOf(...field)) };
}
