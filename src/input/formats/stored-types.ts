/** Describes columns by Parquet's types, and lays out their values as `Stored` has them. */
import type { SchemaElement, TimeUnit } from "hyparquet";
import type { Cell } from "../../table/cells.ts";

export type Shape =
  /** `store` gives the physical value of a cell that is not null. */
  | { element: Omit<SchemaElement, "name">; store?: (cell: never) => Cell }
  | { item: Field }
  | { fields: Field[] }
  /** A map's key and value. Its cells are lists of pairs. */
  | { pair: Field[] };

export type Field = Shape & { name: string; isRequired?: boolean };

export const TEXT = {
  element: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
} as const;
export const DATE = {
  element: { type: "INT32", converted_type: "DATE", logical_type: { type: "DATE" } },
} as const;

export const timestampShape = (
  unit: TimeUnit,
  isAdjustedToUTC: boolean,
): { element: Omit<SchemaElement, "name"> } => ({
  element: { type: "INT64", logical_type: { type: "TIMESTAMP", unit, isAdjustedToUTC } },
});

/** A field's part of a schema, depth first. */
export function elementsOf(field: Field): SchemaElement[] {
  const own = { name: field.name, repetition_type: field.isRequired ? "REQUIRED" : "OPTIONAL" } as const;
  if ("element" in field) return [{ ...own, ...field.element }];
  if ("fields" in field)
    return [{ ...own, num_children: field.fields.length }, ...field.fields.flatMap(elementsOf)];
  const [type, name, children] =
    "item" in field
      ? (["LIST", "list", [{ ...field.item, name: "element" }]] as const)
      : ([
          "MAP",
          "key_value",
          [
            { ...field.pair[0], name: "key" },
            { ...field.pair[1], name: "value" },
          ],
        ] as const);
  return [
    { ...own, converted_type: type, logical_type: { type }, num_children: 1 },
    { name, repetition_type: "REPEATED", num_children: children.length },
    ...children.flatMap(elementsOf),
  ];
}

export const parquetSchemaOf = (fields: readonly Field[]): SchemaElement[] => [
  { name: "schema", num_children: fields.length },
  ...fields.flatMap(elementsOf),
];

type Picker = (cell: Cell) => Cell;

/** For each leaf under a field, a function that takes that leaf's values out of a cell. */
function pickersOf(field: Field): Picker[] {
  const isNull = (cell: Cell): boolean => cell === null || cell === undefined;
  if ("element" in field)
    return [(cell) => (isNull(cell) ? null : field.store ? field.store(cell as never) : cell)];
  const inner: Picker[] =
    "fields" in field
      ? field.fields.flatMap((child) =>
          pickersOf(child).map(
            (pick): Picker =>
              (cell) =>
                pick(
                  Object.hasOwn(cell as object, child.name)
                    ? (cell as Record<string, Cell>)[child.name]
                    : null,
                ),
          ),
        )
      : "item" in field
        ? pickersOf(field.item).map(
            (pick): Picker =>
              (cell) =>
                Array.from(cell as Cell[], pick),
          )
        : field.pair.flatMap((side, i) =>
            pickersOf(side).map(
              (pick): Picker =>
                (cell) =>
                  (cell as Cell[][]).map((pair) => pick(pair[i])),
            ),
          );
  return field.isRequired ? inner : inner.map((pick) => (cell) => (isNull(cell) ? [] : [pick(cell)]));
}

export const leafValuesOf = (field: Field, cells: readonly Cell[]): Cell[][] =>
  pickersOf(field).map((pick) => cells.map(pick));
