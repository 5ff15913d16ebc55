/** Reads dates and times from text, and writes those of typed files as text. */

export const DAY_MS = 86_400_000;

/** Which number comes first in a date such as 01/02/2024. */
export type DateOrder = "day" | "month";

const MONTHS = [
  "january",
  "february",
  "march",
  "april",
  "may",
  "june",
  "july",
  "august",
  "september",
  "october",
  "november",
  "december",
];
const CLOCK =
  /^(?:(-?\d+) days?,? \+?)?(\d{1,4}):([0-5]\d)(?::([0-6]\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|gmt|([+-])(\d\d):?(\d\d)?)?$/i;
const DAY_AND_CLOCK = /^(.*?\d)(?:t|,? )(\d{1,2}:\d\d.*)$/i;
const YEAR_FIRST = /^(\d{4})([-/])(\d\d?)(?:\2(\d\d?))?$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/;
const NAME_FIRST = /^([a-z]{3,9})\.? (?:(\d\d?),? )?(\d{4})$/i;
const NAME_SECOND = /^(\d\d?)[ -]([a-z]{3,9})[ -](\d{4}|\d\d)$/i;
/** A year of two digits is in the 2000s below this, as in POSIX. */
const PIVOT_YEAR = 69;

function clockIn(text: string): number {
  const [found, days = 0, hours, minutes, seconds = 0, half, sign, zoneHours = 0, zoneMinutes = 0] =
    CLOCK.exec(text) ?? [];
  if (!found) return Number.NaN;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const zone = (sign === "-" ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return Number(days) * DAY_MS + (60 * hour + Number(minutes) - zone) * 60_000 + 1000 * Number(seconds);
}

function dayOf(year: string, month: string, day = "1"): number {
  const fromJanuary = /\d/.test(month)
    ? Number(month) - 1
    : MONTHS.findIndex((name) => name.startsWith(month.toLowerCase()));
  const century = year.length > 2 ? 0 : Number(year) < PIVOT_YEAR ? 2000 : 1900;
  const date = new Date(0);
  date.setUTCFullYear(century + Number(year), fromJanuary, Number(day));
  return date.getUTCMonth() === fromJanuary ? date.getTime() : Number.NaN;
}

function dayIn(text: string, order?: DateOrder): number {
  let found = YEAR_FIRST.exec(text);
  if (found) return dayOf(found[1], found[3], found[4]);
  found = YEAR_LAST.exec(text);
  if (found && order)
    return order === "day" ? dayOf(found[4], found[3], found[1]) : dayOf(found[4], found[1], found[3]);
  found = NAME_FIRST.exec(text);
  if (found) return dayOf(found[3], found[1], found[2]);
  found = NAME_SECOND.exec(text);
  return found ? dayOf(found[3], found[2], found[1]) : Number.NaN;
}

/**
 * The milliseconds since 1970 of a date, or the length of a time of day or a duration. NaN if the text is none of these.
 * A time with no zone counts as UTC.
 */
export function timeIn(text: string, order?: DateOrder): number {
  if (text.length > 64) return Number.NaN;
  if (!text.includes(":")) return dayIn(text, order);
  const [, day, clock] = DAY_AND_CLOCK.exec(text) ?? [];
  return day ? dayIn(day, order) + clockIn(clock) : clockIn(text);
}

/** Splits ticks into whole seconds and the text of their fraction, without trailing zeros. A second has 10^digits ticks. */
function inSeconds(ticks: bigint, digits: number): [seconds: number, fraction: string] {
  const second = 10n ** BigInt(digits);
  const fraction = ((ticks % second) + second) % second;
  return [
    Number((ticks - fraction) / second),
    `.${String(fraction).padStart(digits, "0")}`.replace(/\.?0*$/, ""),
  ];
}

/** Databases write "infinity" as a number far beyond any date. Such a value is shown as that number. */
function isoText(milliseconds: number): string | undefined {
  const date = new Date(milliseconds);
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString().slice(0, -5);
}

/** A timestamp in ISO 8601, with no zone. */
export function timestampText(ticks: bigint, digits: number): string {
  const [seconds, fraction] = inSeconds(ticks, digits);
  const whole = isoText(1000 * seconds);
  return whole ? whole + fraction : String(ticks);
}

export const dateText = (days: number): string => isoText(days * DAY_MS)?.split("T")[0] ?? String(days);

/** A time of day such as "13:30:00", or a duration such as "2 days 01:00:00". */
export function clockText(ticks: bigint, digits: number): string {
  const [seconds, fraction] = inSeconds(ticks, digits);
  const days = Math.floor((1000 * seconds) / DAY_MS);
  return `${days === 0 ? "" : `${days} days `}${isoText(1000 * seconds - days * DAY_MS)?.slice(11)}${fraction}`;
}
