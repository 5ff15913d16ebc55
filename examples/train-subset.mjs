// Compares the classifier that blockpick's subset trains with those of random ones. See docs/recipes.md.
//   node examples/train-subset.mjs split    writes train.csv and test.csv
//   node examples/train-subset.mjs score    scores blockpick-out/train/selection.csv
import { readFileSync, writeFileSync } from "node:fs";

const RANDOM_SUBSETS = 20;

/** @typedef {{ label: string, pixels: number[] }} Digit */

/** @param {string | URL} path */
const linesOf = (path) => readFileSync(path, "utf8").trim().split("\n");

/**
 * @param {string} path A CSV file whose last 65 columns are the pixels and the label.
 * @returns {Digit[]}
 */
function digitsIn(path) {
  return linesOf(path)
    .slice(1)
    .map((line) => line.split(","))
    .map((cells) => ({ label: cells[cells.length - 1], pixels: cells.slice(-65, -1).map(Number) }));
}

/**
 * The share of `test` whose nearest row in `known` has the right label.
 * @param {Digit[]} known
 * @param {Digit[]} test
 */
function accuracy(known, test) {
  const right = test.filter(({ label, pixels }) => {
    const distances = known.map((other) => Math.hypot(...pixels.map((shade, i) => shade - other.pixels[i])));
    return known[distances.indexOf(Math.min(...distances))].label === label;
  });
  return right.length / test.length;
}

let state = 1;
/** Park and Miller's generator, so that every run draws the same subsets. */
function random() {
  state = (state * 48271) % 2147483647;
  return state;
}

/**
 * As many rows of each label as `like` has.
 * @param {Digit[]} train
 * @param {Digit[]} like
 */
function randomSubset(train, like) {
  const shuffled = train.map((digit) => ({ digit, place: random() })).sort((a, b) => a.place - b.place);
  return like.map(({ label }) => {
    const [{ digit }] = shuffled.splice(shuffled.findIndex(({ digit }) => digit.label === label), 1);
    return digit;
  });
}

/** @param {number} share */
const percent = (share) => `${(100 * share).toFixed(1)}%`;

if (process.argv[2] === "split") {
  const [header, ...rows] = linesOf(new URL("data/digits.csv", import.meta.url));
  writeFileSync("train.csv", [header, ...rows.filter((_, row) => row % 3 !== 0), ""].join("\n"));
  writeFileSync("test.csv", [header, ...rows.filter((_, row) => row % 3 === 0), ""].join("\n"));
} else {
  const [train, test, picks] = ["train.csv", "test.csv", "blockpick-out/train/selection.csv"].map(digitsIn);
  const others = Array.from({ length: RANDOM_SUBSETS }, () => accuracy(randomSubset(train, picks), test));
  const mean = others.reduce((a, b) => a + b) / RANDOM_SUBSETS;
  console.log(`blockpick's ${picks.length} rows: ${percent(accuracy(picks, test))} right`);
  console.log(`${RANDOM_SUBSETS} random subsets: ${percent(mean)} on average, ${percent(Math.max(...others))} at best`);
  console.log(`all ${train.length} rows: ${percent(accuracy(train, test))}`);
}
