/** The Parquet types that the library would round, show as bare numbers, or refuse. */

import type { SchemaElement } from "hyparquet";
import { type Cell, Formatted } from "../../table/cells.ts";
import { clockText } from "../../table/dates.ts";

const DIGITS = { MILLIS: 3, MICROS: 6, NANOS: 9 };

/** A decimal with all its digits. A float would round it, and data warehouses export ids as decimals of 38 digits. */
export function decimalCell(unscaled: bigint, scale: number): Formatted {
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, "0");
  const size = scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits + "0".repeat(-scale);
  const text = (unscaled < 0 ? "-" : "") + size;
  return new Formatted(text, Number(text));
}

/** A time of day or a duration. As a plain feature it is its count of ticks. */
export const clockCell = (ticks: Cell, digits: number): Formatted =>
  new Formatted(clockText(BigInt(ticks as number | bigint), digits), Number(ticks));

export function intervalText(months: number, days: number, nanoseconds: bigint): string {
  const rest = clockText(BigInt(days) * 86_400_000_000_000n + nanoseconds, 9);
  return months === 0 ? rest : `${months} months ${rest}`;
}

const integerIn = (cell: Cell): bigint =>
  cell instanceof Uint8Array
    ? BigInt.asIntN(8 * cell.length, BigInt(`0x0${Buffer.from(cell).toString("hex")}`))
    : BigInt(cell as number | bigint);

/** How to turn a leaf's stored value into a cell, or undefined if the library does that well. */
export function converterFor({
  converted_type: old,
  logical_type: type,
  scale = 0,
}: SchemaElement): ((cell: Cell) => Cell) | undefined {
  if (old === "DECIMAL" || type?.type === "DECIMAL")
    return (cell) => decimalCell(integerIn(cell), type?.type === "DECIMAL" ? type.scale : scale);
  const unit =
    type?.type === "TIME"
      ? type.unit
      : old === "TIME_MILLIS"
        ? "MILLIS"
        : old === "TIME_MICROS"
          ? "MICROS"
          : undefined;
  if (unit) return (cell) => clockCell(cell, DIGITS[unit]);
  if (old === "BSON") return (cell) => cell;
  if (old !== "INTERVAL") return undefined;
  return (cell) => {
    const bytes = Buffer.from(cell as Uint8Array);
    return intervalText(
      bytes.readInt32LE(0),
      bytes.readInt32LE(4),
      BigInt(bytes.readUInt32LE(8)) * 1_000_000n,
    );
  };
}

/** The element with only its physical type. The 96-bit timestamps of Spark are then plain bytes. */
export const withoutAnnotations = (element: SchemaElement): SchemaElement => ({
  ...element,
  converted_type: undefined,
  logical_type: undefined,
  ...(element.type === "INT96" && { type: "FIXED_LEN_BYTE_ARRAY", type_length: 12 }),
});
