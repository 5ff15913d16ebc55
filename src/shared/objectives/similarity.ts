/**
 * Each similarity places the rows in a space where it falls with Euclidean distance. One distance kernel
 * and one neighbour search then serve all four, and geo needs no special case at the poles or the date line.
 */
import { type Points, pointsFromColumns } from "../geometry/points.ts";
import type { FacilityLocationSpec } from "../job/objectives.ts";
import type { Table } from "../table.ts";

const EARTH_RADIUS_KM = 6371;
const RADIANS = Math.PI / 180;

export type Similarity =
  | { type: "cosine" }
  | { type: "euclidean" | "geo"; scale: number }
  | { type: "squared-euclidean"; largest: number };

export interface Embedding {
  points: Points;
  /** Rows that are similar to nothing, themselves included: zero vectors under cosine. */
  blank: number[];
}

export function embed({ similarity, features }: FacilityLocationSpec, table: Table): Embedding {
  if (similarity === "geo") return { points: onGlobe(table, features), blank: [] };
  const columns = features.map((name) => table.numbers(name));
  return similarity === "cosine" ? onUnitSphere(columns) : { points: pointsFromColumns(columns), blank: [] };
}

/** The similarity of two embedded rows, from their squared distance. */
export function similarityAt(similarity: Similarity): (squared: number) => number {
  switch (similarity.type) {
    case "cosine":
      // Rounding leaves rows at right angles about 1e-16 above zero, which would count as a gain.
      return (squared) => (squared < 2 - 1e-14 ? 1 - squared / 2 : 0);
    case "euclidean":
      return (squared) => Math.exp(-Math.sqrt(squared) / similarity.scale);
    case "squared-euclidean":
      return (squared) => similarity.largest - squared;
    case "geo":
      return (squared) => {
        const km = 2 * EARTH_RADIUS_KM * Math.asin(Math.min(1, Math.sqrt(squared) / 2));
        return Math.exp(-km / similarity.scale);
      };
  }
}

function onGlobe(table: Table, [latitudeColumn, longitudeColumn]: readonly string[]): Points {
  const rule = "a latitude is between -90 and 90, and features lists latitude first";
  const latitude = table.numbers(latitudeColumn, { min: -90, max: 90, rule });
  const longitude = table.numbers(longitudeColumn, {
    min: -180,
    max: 360,
    rule: "a longitude is between -180 and 360",
  });
  return pointsFromColumns([
    latitude.map((degrees, row) => Math.cos(degrees * RADIANS) * Math.cos(longitude[row] * RADIANS)),
    latitude.map((degrees, row) => Math.cos(degrees * RADIANS) * Math.sin(longitude[row] * RADIANS)),
    latitude.map((degrees) => Math.sin(degrees * RADIANS)),
  ]);
}

/** Scales each row to length 1, in place. A zero vector goes out along an extra axis, far from all the others. */
function onUnitSphere(columns: Float64Array[]): Embedding {
  const extraAxis = new Float64Array(columns[0].length);
  const blank: number[] = [];
  for (let row = 0; row < extraAxis.length; row++) {
    const length = Math.hypot(...columns.map((column) => column[row]));
    if (length > 0) {
      for (const column of columns) column[row] /= length;
    } else {
      extraAxis[row] = 2;
      blank.push(row);
    }
  }
  return { points: pointsFromColumns([...columns, extraAxis]), blank };
}
