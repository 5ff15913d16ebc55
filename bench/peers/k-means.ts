/** The race against faiss and SuperKMeans. Each runs spherical k-means, and takes the row nearest each centre. */
import { indexes } from "../../src/shared/arrays.ts";
import { formatNumber } from "../../src/shared/wording.ts";
import { measureCommand, median } from "../measure.ts";
import { python } from "../python.ts";
import { EMBEDDINGS } from "../quality/data.ts";
import { scored } from "../quality/rival-parts.ts";
import { fitOf, rival } from "../quality/rivals.ts";
import { remembered } from "../remembered.ts";
import { printHeader, printRow } from "../table.ts";
import { target } from "../target.ts";

const TOOLS = ["faiss", "superkmeans", "blockpick"] as const;
const REPEATS = 3;
/** A tool that takes longer than this is run once, and if it is a rival that run is kept. A rival that takes the most stops itself. */
const [SLOW_SECONDS, MAX_SECONDS] = [25, 200];

/** A rival that stopped has no picks. */
interface Trial {
  picks?: number[];
  seconds: number;
  peakMb: number;
}

function trial(tool: (typeof TOOLS)[number], path: string, count: number): Trial {
  if (tool === "blockpick") {
    const run = measureCommand(["select", path, "-k", `${count}`, "--similarity", "cosine"]);
    return { ...run, picks: scored(path, run, { path }).picks };
  }
  const request = { rival: tool, path, picks: count, seed: 1, seconds: MAX_SECONDS };
  const run = (): Trial => {
    const reply = python<{ picks?: number[]; peakKb: number }>("quality", ["race"], {
      input: JSON.stringify(request),
    });
    if ("failure" in reply) throw new Error(`${tool} on ${path}: ${reply.failure}`);
    return { picks: reply.answer.picks, seconds: reply.seconds, peakMb: (reply.answer.peakKb * 1024) / 1e6 };
  };
  return remembered(request, run, ({ seconds }) => seconds > SLOW_SECONDS);
}

function race(name: string, path: string, count: number): void {
  const trials = TOOLS.map((): Trial[] => []);
  for (const _ of indexes(REPEATS))
    for (const [i, tool] of TOOLS.entries())
      if (!(trials[i][0]?.seconds > SLOW_SECONDS)) trials[i].push(trial(tool, path, count));
  const results = trials.map((runs) => ({
    fit: runs[0].picks && fitOf({ path }, runs[0].picks),
    seconds: median(runs, ({ seconds }) => seconds),
    peakMb: median(runs, ({ peakMb }) => peakMb),
  }));
  const cells = results.map(({ fit, seconds, peakMb }) =>
    [
      fit ? `${fit.toFixed(4)}, ${seconds.toFixed(2)} s` : `stopped at ${MAX_SECONDS} s`,
      `${formatNumber(Math.round(peakMb))} MB`,
    ].join(", "),
  );
  printRow([name, formatNumber(count), `${rival("random", { path }, count)?.fit.toFixed(4)}`, ...cells]);

  const [faiss, superKMeans, own] = results;
  const claim = (met: boolean, text: string): void => target(met, `${name}, ${count} picks: ${text}`);
  const [speed, least] = [faiss.seconds / own.seconds, faiss.seconds > 10 ? 3 : 1];
  claim(speed >= least, `${speed.toFixed(2)} times as fast as faiss, of at least ${least}`);
  const ratio = own.seconds / superKMeans.seconds;
  claim(ratio <= 1.5, `${ratio.toFixed(2)} times SuperKMeans' time, of at most 1.5`);
  claim(
    own.peakMb <= faiss.peakMb + 300,
    `${(own.peakMb - faiss.peakMb).toFixed(0)} MB more than faiss, of at most 300`,
  );
  if (faiss.fit) claim(Number(own.fit) >= faiss.fit, "at least faiss's value");
  if (superKMeans.fit) claim(Number(own.fit) > superKMeans.fit, "above SuperKMeans' value");
}

export function kMeansRows(names: readonly string[]): void {
  if (names.length === 0) return;
  console.log("\nMean cosine to the nearest pick, time and peak memory\n");
  printHeader(["data", "picks", "random", "faiss", "SuperKMeans", "blockpick"]);
  for (const name of names)
    for (const count of [10, 100, 1000, 10_000]) race(name, EMBEDDINGS[name](), count);
}
