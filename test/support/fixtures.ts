/** The files in test/fixtures, the numbers in them, and a writer for .npy files of other numbers. */
import { readFileSync } from "node:fs";
import { range } from "./naive.ts";

export const fixture = (name) => readFileSync(`test/fixtures/${name}`);

export const grid = (rows, columns) =>
  range(rows).map((i) => range(columns).map((j) => (((i * 37 + j * 11 + ((i * j) % 7) * 5) % 61) - 30) / 8));

export function npy(rows, { double = false, fortran = false, shape = [rows.length, rows[0].length] } = {}) {
  const values = fortran ? rows[0].flatMap((_, j) => rows.map((row) => row[j])) : rows.flat();
  const header = `{'descr': '<f${double ? 8 : 4}', 'fortran_order': ${fortran ? "True" : "False"}, 'shape': (${shape},), }`;
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header.padEnd(117)}\n`, "latin1"),
    Buffer.from((double ? Float64Array : Float32Array).from(values).buffer),
  ]);
}

/** Rows about some centres, as 32-bit floats. */
export function clustered(random, count, dimensions, { centres = 6, spread = 0.5 } = {}) {
  const about = range(centres).map(() => range(dimensions).map(() => random.real(-1, 1)));
  return range(count).map(() =>
    about[random.whole(0, centres - 1)].map((value) => Math.fround(value + spread * random.real(-1, 1))),
  );
}

/** The same rows as the naive objective takes them. */
export const asInstance = (vectors, objective, more = (_row) => ({})) => ({
  rows: vectors.map((vector, row) => ({ ...vector, ...more(row) })),
  objective: { type: "facility-location", features: Object.keys(vectors[0]), ...objective },
});
