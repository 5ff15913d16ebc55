/**
 * Rewrites a JSON file that is one object as JSON Lines. It knows each `orient` of pandas, an object of columns, records
 * under one key, and GeoJSON points.
 */

import { indexes } from "../../shared/arrays.ts";
import { InputError, messageOf } from "../../shared/errors.ts";
import { formatBytes, listed, printable, quote } from "../../shared/wording.ts";
import { type Cell, isRecord, jsonOf, textOf } from "../../table/cells.ts";
import { MAX_JSON_OBJECT_BYTES } from "../text/limits.ts";
import { parseJson } from "./json-value.ts";

type Fields = Record<string, Cell>;
type Row = [name: string, cell: Cell][];

/** JavaScript sorts the keys that are whole numbers. They get this mark while they are parsed, so that they keep their order. */
const MARK = "\u{f0000}";
const NUMBER_KEY = /([{,]\s*")(\d+"\s*:)/g;
const unmarked = (key: string): string => key.replace(MARK, "");

/** pandas' index becomes a column, unless it only counts the rows. One of numbers gets the name that it has in Parquet. */
function withIndex(rows: Row[], labels: readonly Cell[]): Row[] {
  const texts = labels.map((label) => unmarked(textOf(label)));
  if (texts.length !== rows.length || texts.every((text, row) => text === String(row))) return rows;
  const name = texts.every((text) => /^\d+$/.test(text)) ? "__index_level_0__" : "index";
  return rows.map((row, i) => [[name, texts[i]], ...row]);
}

function pointRows(features: readonly Cell[], file: string): Row[] {
  return features.map((feature, row) => {
    const { id, properties, geometry } = isRecord(feature) ? feature : ({} as Fields);
    const { type, coordinates } = isRecord(geometry) ? geometry : { type: "Point", coordinates: [] };
    if (type !== "Point" || !Array.isArray(coordinates))
      throw new InputError(
        `${file}, feature ${row + 1}: its geometry is ${quote(textOf(type))}, and only points are read. Save the shapes' centroids.`,
      );
    const own = isRecord(properties) ? properties : {};
    const unused = (name: string): string =>
      Object.keys(own).some((key) => key.toLowerCase() === name) ? `feature_${name}` : name;
    const [longitude, latitude] = coordinates;
    const first: Row = id === undefined ? [] : [[unused("id"), id]];
    return [
      ...first,
      [unused("latitude"), latitude],
      [unused("longitude"), longitude],
      ...Object.entries(own),
    ];
  });
}

/** An object of objects has either a column or a row under each key: pandas' orients `columns` and `index`. */
function nestedRows(outer: Record<string, Fields>, file: string): Row[] {
  const keys = Object.keys(outer);
  const inner = [...new Set(Object.values(outer).flatMap(Object.keys))];
  const areNumbers = (some: string[]): boolean => some.every((key) => /^\d+$/.test(unmarked(key)));
  const hasOneType = (cells: Cell[]): boolean =>
    new Set(cells.filter((cell) => cell !== null).map((cell) => typeof cell)).size < 2;
  const votes = [
    () => Number(areNumbers(inner)) - Number(areNumbers(keys)),
    () =>
      Number(keys.every((key) => hasOneType(Object.values(outer[key])))) -
      Number(inner.every((name) => hasOneType(keys.map((key) => outer[key][name] ?? null)))),
  ];
  const isDense =
    keys.length * inner.length <=
    2 * Object.values(outer).reduce((count, fields) => count + Object.keys(fields).length, 0);
  const vote = isDense ? votes[0]() || votes[1]() : -1;
  if (vote === 0)
    throw new InputError(
      `${file}: this is an object of objects, and either its keys or theirs could be the columns. In pandas, save it with orient="records".`,
    );
  return vote > 0
    ? withIndex(
        inner.map((label) => keys.map((key) => [key, outer[key][label]])),
        inner,
      )
    : withIndex(Object.values(outer).map(Object.entries), keys);
}

/** Undefined if the object has none of the known shapes. */
function rowsOf(object: Fields, file: string): Row[] | undefined {
  const { type, features, columns, data, index } = object;
  if (type === "FeatureCollection" && Array.isArray(features)) return pointRows(features, file);
  if (Array.isArray(columns) && Array.isArray(data) && data.every(Array.isArray)) {
    const ragged = data.findIndex((cells) => cells.length !== columns.length);
    if (ragged >= 0)
      throw new InputError(
        `${file}, row ${ragged + 1}: it has ${data[ragged].length} cells, but "columns" has ${columns.length}`,
      );
    return withIndex(
      data.map((cells) => columns.map((name, i) => [textOf(name), cells[i]])),
      Array.isArray(index) ? index : [],
    );
  }
  const [entries, values] = [Object.entries(object), Object.values(object)];
  if (values.length === 0) return undefined;
  if (values.every(isRecord)) return nestedRows(object as Record<string, Fields>, file);
  const lists = entries.filter((entry): entry is [string, Cell[]] => Array.isArray(entry[1]));
  const ofRecords = lists.filter(([, list]) => list.length > 0 && list.every(isRecord));
  const isColumns =
    lists.length === entries.length && lists.every(([, list]) => list.length === lists[0][1].length);
  if (isColumns && ofRecords.length < lists.length)
    return indexes(lists[0][1].length).map((row) => lists.map(([name, list]) => [name, list[row]]));
  if (ofRecords.length > 1)
    throw new InputError(
      `${file}: it has several lists of records: ${listed(ofRecords.map(([key]) => quote(unmarked(key))))}. Save one of them alone.`,
    );
  return ofRecords[0]?.[1].map((record) => Object.entries(record as Fields));
}

const lineOf = (row: Row): string =>
  `{${row.map(([name, cell]) => `${JSON.stringify(name)}:${jsonOf(cell)}`).join(",")}}\n`.replaceAll(
    `"${MARK}`,
    '"',
  );

/** Whether text may be one object: it starts as one, and its first line is not a whole object with more lines after it. */
export function mayBeOneObject(text: string): boolean {
  const start = text.search(/\S/);
  if (text[start] !== "{") return false;
  const end = start + text.slice(start).search(/[\r\n]/);
  return end < start || !text.slice(start, end).trimEnd().endsWith("}")
    ? !/^\{/m.test(text.slice(start + 1, 2 ** 12))
    : !/\S/.test(text.slice(end));
}

/** Holds text back for as long as it may be one object, and passes any other text on unchanged. */
export class ObjectSplitter {
  isObject = false;
  private held: string[] | null = [];
  private length = 0;
  private checkAt = 0;

  constructor(private readonly file: string) {}

  split(text: string): string {
    if (!this.held) return text;
    this.held.push(text);
    this.length += text.length;
    if (this.length > MAX_JSON_OBJECT_BYTES)
      throw new InputError(
        `${this.file}: a JSON file that is one object can be ${formatBytes(MAX_JSON_OBJECT_BYTES)} at most. Save it as JSON Lines.`,
      );
    if (this.length < this.checkAt) return "";
    this.checkAt = 2 * this.length;
    const all = this.held.join("");
    if (all.trim() === "" || mayBeOneObject(all)) return "";
    this.held = null;
    return all;
  }

  /** Yields what was held back. An object of no known shape is one row. */
  *end(): Generator<string> {
    const text = this.held?.join("") ?? "";
    if (!mayBeOneObject(text)) return yield text;
    let object: Fields;
    try {
      object = parseJson(text.replace(NUMBER_KEY, `$1${MARK}$2`)) as Fields;
    } catch (error) {
      // The reader of JSON Lines explains what is wrong with a single line.
      if (!/[\r\n]/.test(text.trim())) return yield text;
      throw new InputError(
        `${this.file}: this is not valid JSON, or is truncated (${printable(messageOf(error))})`,
      );
    }
    this.isObject = true;
    for (const row of rowsOf(object, this.file) ?? [Object.entries(object)]) yield lineOf(row);
  }
}
