/** Geographic similarity: exp(−great-circle distance / scale), with both in km. */

import { decay } from "../../../shared/portable-math.ts";
import type { Range } from "../../../table/errors.ts";
import { pointsByDistance } from "../base/comparisons.ts";
import type { SimilarityDefinition } from "../base/similarity.ts";
import { kilometresAt, pointOnGlobe } from "./globe.ts";

const LATITUDE: Range = {
  min: -90,
  max: 90,
  rule: "a latitude is between -90 and 90, and features lists latitude first",
};
const LONGITUDE: Range = { min: -180, max: 360, rule: "a longitude is between -180 and 360" };

export const geo: SimilarityDefinition<"geo"> = {
  type: "geo",
  scale: { unit: "km" },
  takesUnits: false,
  fixedColumns: { count: 2, rule: "must be two columns for geo similarity: latitude, then longitude" },
  positiveSemidefinite: true,
  extent: null,
  distance: { unit: "km", fromSquared: kilometresAt, subtracted: false },
  plot: "map",
  range: null,
  // The two columns become three coordinates.
  read(table, [latitudeColumn, longitudeColumn]) {
    const latitude = table.numbers(latitudeColumn, LATITUDE);
    const longitude = table.numbers(longitudeColumn, LONGITUDE);
    const values = new Float64Array(3 * table.rowCount);
    latitude.forEach((degrees, row) => {
      values.set(pointOnGlobe(degrees, longitude[row]), 3 * row);
    });
    return { widths: [1, 1], values };
  },
  points: pointsByDistance(
    ({ scale }) =>
      (squared) =>
        decay(kilometresAt(squared) / (scale as number)),
  ),
  vectors: null,
};
