/**
 * Arithmetic that gives the same bits on every processor. Node's `Math.exp`, `log`, `sin`, `**` and their like differ
 * in the last bit between x86 and arm64, which is enough to change a selection. These functions use only + − × ÷ and √,
 * which every processor rounds alike. Each is accurate to a few units in the last place. The linter refuses the others:
 * see portable-math.grit.
 */
import { indexes } from "./arrays.ts";

/** ln 2 in two parts. The first has so few bits that a whole multiple of it is exact. */
const LN2_HIGH = 2977044471 / 2 ** 32;
const LN2_LOW = 1.9082149292705877e-10;
/** exp of less than this is not a normal number, and is taken as 0. */
const MIN_EXPONENT = -708;

/** `base` to a whole power, by repeated squaring. The exponent may be from 0 to Infinity. */
export function power(base: number, exponent: number): number {
  let result = 1;
  const finite = Math.min(exponent, Number.MAX_VALUE);
  for (let left = finite, square = base; left >= 1; left = Math.floor(left / 2), square *= square)
    if (left % 2 === 1) result *= square;
  return result;
}

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
const series = (length: number, coefficient: (n: number) => number): Float64Array =>
  Float64Array.from(indexes(length), coefficient);

const HALVINGS = series(1024, (n) => power(0.5, n));
const EXP = series(14, (n) => 1 / factorial(n));
const SIN = series(9, (n) => power(-1, n) / factorial(2 * n + 1));
const COS = series(10, (n) => power(-1, n) / factorial(2 * n));
const ASIN = series(25, (n) => factorial(2 * n) / (power(4, n) * power(factorial(n), 2) * (2 * n + 1)));

function horner(coefficients: Float64Array, x: number, terms = coefficients.length): number {
  let sum = 0;
  for (let n = terms - 1; n >= 0; n--) sum = sum * x + coefficients[n];
  return sum;
}

/** exp(−x), for x ≥ 0. */
export function decay(x: number): number {
  if (-x < MIN_EXPONENT) return 0;
  const halvings = Math.floor(x * Math.LOG2E + 0.5);
  const r = halvings * LN2_HIGH - x + halvings * LN2_LOW;
  // This is `horner`, spelt out. The processor can then overlap one call with the next, which halves their time.
  let sum = ((((EXP[13] * r + EXP[12]) * r + EXP[11]) * r + EXP[10]) * r + EXP[9]) * r + EXP[8];
  sum = ((((sum * r + EXP[7]) * r + EXP[6]) * r + EXP[5]) * r + EXP[4]) * r + EXP[3];
  return (((sum * r + EXP[2]) * r + EXP[1]) * r + EXP[0]) * HALVINGS[halvings];
}

export function sineAndCosine(degrees: number): [sine: number, cosine: number] {
  const quarters = Math.round(degrees / 90);
  const x = (degrees - 90 * quarters) * (Math.PI / 180);
  const [sine, cosine] = [x * horner(SIN, x * x), horner(COS, x * x)];
  const sign = quarters & 2 ? -1 : 1;
  return quarters & 1 ? [sign * cosine, -sign * sine] : [sign * sine, sign * cosine];
}

/** arcsin x, for x from 0 to 1. */
export function arcsine(x: number): number {
  if (x > 0.5) return Math.PI / 2 - 2 * arcsine(Math.sqrt((1 - x) / 2));
  return x * horner(ASIN, x * x, x < 0.03 ? 6 : ASIN.length);
}

const ATANH = series(11, (n) => 2 / (2 * n + 1));
const float = new Float64Array(1);
const floatWords = new Uint32Array(float.buffer);

/** ln(1 + x), for x ≥ 0. */
export function logOnePlus(x: number): number {
  const near = (rest: number): number => {
    const z = rest / (2 + rest);
    return z * horner(ATANH, z * z);
  };
  if (x < Math.SQRT2 - 1) return near(x);
  float[0] = (1 + x) * Math.SQRT2;
  const halvings = (floatWords[1] >>> 20) - 1023;
  return halvings * LN2_HIGH + (halvings * LN2_LOW + near((1 + x) * HALVINGS[halvings] - 1));
}

/** ln(1 − x), for x from 0 up to, but not including, 1. */
export const logOneMinus = (x: number): number => -logOnePlus(x / (1 - x));

/** ln x, for x ≥ 0. */
export function log(x: number): number {
  if (x === 0) return -Infinity;
  // Both ends are scaled first, because 1 / x or the steps of `logOnePlus` would overflow there.
  if (x < 2 ** -1000) return log(x * 2 ** 100) - 100 * Math.LN2;
  if (x > 2 ** 1000) return x === Infinity ? x : log(x / 2 ** 100) + 100 * Math.LN2;
  return x < 1 ? -logOnePlus((1 - x) / x) : logOnePlus(x - 1);
}

const ONE_MINUS_DECAY = series(14, (n) => 1 / factorial(n + 1));

/** 1 − exp(−x), for x ≥ 0. Near 0 it uses a series, because the subtraction would lose most digits. */
export const oneMinusDecay = (x: number): number =>
  x < 0.4 ? x * horner(ONE_MINUS_DECAY, -x) : 1 - decay(x);

/** The length of a vector. It scales by the largest entry to avoid overflow, and adds by Kahan's compensated summation. */
export function euclideanLength(vector: Float64Array): number {
  const largest = vector.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (largest === 0) return 0;
  let total = 0;
  let error = 0;
  for (const value of vector) {
    const scaled = value / largest;
    const term = scaled * scaled - error;
    const next = total + term;
    error = next - total - term;
    total = next;
  }
  return Math.sqrt(total) * largest;
}
