/** A number of picks may be given as a percentage of the rows. */

export const PERCENTAGE = /^(100(\.0+)?|\d{1,2}(\.\d+)?|\.\d+)%$/;

/** A percentage is rounded to the nearest whole number of rows, but only 0% gives none. */
export function countAmong(rowCount: number, count: number | string): number {
  if (typeof count === "number") return count;
  const share = (Number.parseFloat(count) * rowCount) / 100;
  return Math.max(Math.round(share), Math.sign(share));
}
