/** Turns Arrow's values into cells, and its types into Parquet's. */
import { encodeIPC } from "@uwdata/flechette/src/encode/encode-ipc.js";
import { type Field as ArrowField, type DataType, type Schema, Type } from "@uwdata/flechette/src/index.js";
import type { KeyValue, SchemaElement } from "hyparquet";
import { type Cell, textOf } from "../../table/cells.ts";
import { DAY_MS, dateText, timestampText } from "../../table/dates.ts";
import { clockCell, decimalCell, intervalText } from "./parquet-values.ts";
import { DATE, type Field, type Shape, TEXT, timestampShape } from "./stored-types.ts";

type Convert = (value: never) => Cell;

const UNITS = ["MILLIS", "MILLIS", "MICROS", "NANOS"] as const;
const LISTS: number[] = [Type.List, Type.LargeList, Type.FixedSizeList, Type.ListView, Type.LargeListView];

/** The type of the values, for a type that only says how they are packed. */
function plainType(type: DataType): DataType {
  if (type.typeId === Type.Dictionary) return plainType(type.dictionary);
  return type.typeId === Type.RunEndEncoded ? plainType(type.children[1].type) : type;
}

export const isListType = (type: DataType): boolean => LISTS.includes(plainType(type).typeId);
export const isFloat32Type = (type: DataType): boolean => type.typeId === Type.Float && type.precision === 1;

const childrenOf = (type: DataType): ArrowField[] => ("children" in type ? type.children : []);

function converterOf(type: DataType): Convert | undefined {
  const inner = childrenOf(type).map((child) => cellMaker(child.type));
  if (isListType(type))
    return (items: ArrayLike<Cell>) =>
      items instanceof Float32Array || items instanceof Float64Array ? items : Array.from(items, inner[0]);
  switch (type.typeId) {
    case Type.Timestamp:
      return (ticks: bigint) => timestampText(ticks, 3 * type.unit);
    case Type.Date:
      return (milliseconds: number) => dateText(Math.floor(milliseconds / DAY_MS));
    case Type.Time:
    case Type.Duration:
      return (ticks: bigint) => clockCell(ticks, 3 * type.unit);
    case Type.Decimal:
      return (unscaled: bigint) => decimalCell(BigInt(unscaled), type.scale);
    case Type.Interval:
      return (parts: number | ArrayLike<number>) => {
        if (typeof parts === "number") return intervalText(parts, 0, 0n);
        return parts.length > 2
          ? intervalText(parts[0], parts[1], BigInt(parts[2]))
          : intervalText(0, parts[0], 1_000_000n * BigInt(parts[1]));
      };
    case Type.Struct:
      return (fields: Record<string, Cell>) =>
        Object.fromEntries(type.children.map(({ name }, i) => [name, inner[i](fields[name])]));
    case Type.Map: {
      const [key, value] = childrenOf(type.children[0].type).map((child) => cellMaker(child.type));
      return (pairs: Cell[][]) =>
        Object.fromEntries(pairs.map((pair) => [textOf(key(pair[0])), value(pair[1])]));
    }
    default:
      return undefined;
  }
}

/** Gives the cell for a value of this type. It is the cell that the same value has in Parquet. */
export function cellMaker(type: DataType): (value: unknown) => Cell {
  const convert = converterOf(plainType(type));
  return (value) =>
    convert && value !== null && value !== undefined ? convert(value as never) : (value as Cell);
}

/** The bytes of a two's complement integer, with the highest first. */
const bigEndian = (value: bigint, length: number): Uint8Array =>
  Buffer.from(
    BigInt.asUintN(8 * length, value)
      .toString(16)
      .padStart(2 * length, "0"),
    "hex",
  );

function shapeOf(type: DataType): Shape {
  const leaf = (element: Omit<SchemaElement, "name">, store?: Convert): Shape => ({ element, store });
  if (isListType(type)) return { item: fieldOf(childrenOf(type)[0]) };
  switch (type.typeId) {
    case Type.Null:
      return leaf({ type: "INT32", logical_type: { type: "NULL" } });
    case Type.Bool:
      return leaf({ type: "BOOLEAN" });
    case Type.Int: {
      const logical_type = { type: "INTEGER", bitWidth: type.bitWidth, isSigned: type.signed } as const;
      return type.bitWidth > 32
        ? leaf({ type: "INT64", logical_type }, (value: bigint) => BigInt.asIntN(64, value))
        : leaf({ type: "INT32", logical_type }, (value: number) => value | 0);
    }
    case Type.Float:
      return leaf({ type: type.precision === 2 ? "DOUBLE" : "FLOAT" });
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
      return leaf({ type: "BYTE_ARRAY" });
    case Type.FixedSizeBinary:
      return leaf({ type: "FIXED_LEN_BYTE_ARRAY", type_length: type.stride });
    case Type.Decimal: {
      const [{ precision, scale }, type_length] = [type, type.bitWidth / 8];
      const logical_type = { type: "DECIMAL", precision, scale } as const;
      const element = {
        type: "FIXED_LEN_BYTE_ARRAY",
        converted_type: "DECIMAL",
        type_length,
        precision,
        scale,
        logical_type,
      } as const;
      return leaf(element, (value: bigint) => bigEndian(BigInt(value), type_length));
    }
    case Type.Date:
      return { ...DATE, store: (milliseconds: number) => Math.floor(milliseconds / DAY_MS) };
    // Parquet has no unit of a second.
    case Type.Timestamp:
      return {
        ...timestampShape(UNITS[type.unit], Boolean(type.timezone)),
        store: (ticks: bigint) => (type.unit === 0 ? 1000n * ticks : ticks),
      };
    case Type.Time: {
      const logical_type = { type: "TIME", unit: UNITS[type.unit], isAdjustedToUTC: false } as const;
      return leaf(
        { type: type.unit < 2 ? "INT32" : "INT64", logical_type },
        type.unit === 0 ? (seconds: number) => 1000 * seconds : undefined,
      );
    }
    case Type.Duration:
      return leaf({ type: "INT64" });
    case Type.Struct:
      return { fields: type.children.map(fieldOf) };
    case Type.Map:
      return { pair: childrenOf(type.children[0].type).map(fieldOf) };
    default: {
      const cellOf = cellMaker(type);
      return { ...TEXT, store: (value) => textOf(cellOf(value)) };
    }
  }
}

export const fieldOf = ({ name, type, nullable }: ArrowField): Field => ({
  name,
  isRequired: !nullable,
  ...shapeOf(plainType(type)),
});

/** With the Arrow schema in its metadata, a Parquet file gives Arrow's readers the types that Parquet lacks, such as time zones. */
export function metadataOf(schema: Schema): KeyValue[] {
  const message = encodeIPC({ schema }, { format: "stream" }).finish() as Uint8Array;
  return [
    ...Array.from(schema.metadata ?? [], ([key, value]) => ({ key, value })),
    { key: "ARROW:schema", value: Buffer.from(message).toString("base64") },
  ];
}
