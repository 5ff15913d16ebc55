/** Picks from mixed tables and from text, scored by Gower's distance and by scikit-learn's TF-IDF. */
import { join } from "node:path";
import { measureCommand, type Run } from "../measure.ts";
import { answerOf } from "../python.ts";
import { printHeader, printRow } from "../table.ts";
import { target } from "../target.ts";
import { DATA, glossTexts, VEGA, writeTable } from "../workloads.ts";

/** Mean distances from a row to its nearest pick, and how many of 100 random samples ours is below. */
type Scores = Record<"ours" | "kMeans" | "random" | "bestRandom" | "beaten", number>;

/** Gower's distance takes every column but the `names` of rows, whichever columns `select` chose. */
const MIXED: { file: string; names?: string[]; dates?: string[]; fills?: boolean }[] = [
  { file: "penguins.json" },
  { file: "cars.json", names: ["Name"], dates: ["Year"] },
  { file: "gapminder.json" },
  { file: "weather.csv", dates: ["date"] },
  { file: "movies.json", names: ["Title"], dates: ["Release Date"] },
  { file: "movies.json", names: ["Title"], dates: ["Release Date"], fills: true },
  { file: "football.json", dates: ["date"] },
  { file: "birdstrikes.csv", dates: ["Flight Date"] },
  { file: "flights-20k.json", dates: ["date"] },
];

const COLUMNS = ["rows", "picks", "blockpick", "k-means", "random", "best random", "beaten", "seconds", "MB"];

function scored(name: string, path: string, picks: number, command: string, about: object): Run {
  const run = measureCommand(["select", path, "-k", String(picks), "--empty-cells", "keep"]);
  const { ours, kMeans, random, bestRandom, beaten } = answerOf<Scores>("tables", [command], {
    input: JSON.stringify({ path, picks: run.indexes, ...about }),
    timeoutSeconds: 1800,
  });
  printRow([
    name,
    ...[run.rows, run.selected.length].map((count) => count.toLocaleString("en")),
    ...[ours, kMeans, random, bestRandom].map((distance) => distance.toFixed(4)),
    String(beaten),
    run.seconds.toFixed(1),
    run.peakMb.toFixed(0),
  ]);
  target(beaten >= 99, `${name}, ${picks} picks: better than 99 of 100 random samples`);
  return run;
}

export function mixedRows(): void {
  printHeader(["table", ...COLUMNS]);
  for (const { file, names = [], dates = [], fills = false } of MIXED)
    for (const picks of [20, 100])
      scored(file.replace(/\..*/, fills ? ", filled" : ""), join(VEGA, file), picks, "gower", {
        names,
        dates,
        fills,
      });
}

export function textRows(): void {
  const glosses = glossTexts().map(({ id, text }) => ({ id, text }));
  const sentences = glosses.flatMap(({ text }) => text.match(/(?<=")\w[^"]+(?=")/g) ?? []);
  const tables: [name: string, rows: object[], picks: number[]][] = [
    ["glosses-2000", glosses.filter((_, row) => row % 58 === 0).slice(0, 2000), [20, 200]],
    ["sentences", sentences.slice(0, 20_000).map((text) => ({ text })), [50, 1000]],
    ["glosses", glosses, [100, 1000]],
  ];
  printHeader(["text", ...COLUMNS]);
  for (const [name, rows, counts] of tables) {
    const path = join(DATA, writeTable(`text-${name}`, rows));
    for (const picks of counts) {
      const { seconds, peakMb } = scored(name, path, picks, "tf_idf", { column: "text" });
      if (rows === glosses && picks === 1000)
        target(seconds <= 60 && peakMb <= 2000, "1,000 glosses take at most a minute and 2 GB");
    }
  }
}
