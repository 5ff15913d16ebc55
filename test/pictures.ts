/** `npm run pictures`: draws the pictures in docs/images again, from real runs. bench:effort draws rounds.svg. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import Papa from "papaparse";
import { launchBrowser } from "./support/browser.ts";
import { distanceOf, range, sum } from "./support/naive.ts";

const [BLUE, GREY, INK, PALE] = ["#2563c9", "#b9c1ce", "#1b2230", "#bcd3f7"];
const ZIP_CODES = "examples/data/us/zipcodes.csv";
const VILLAGES = "examples/data/villages.csv";

const out = mkdtempSync(join(tmpdir(), "blockpick-pictures-"));
const select = (...args) =>
  JSON.parse(
    execFileSync(process.execPath, ["dist/cli/main.js", "select", ...args, "--json", "--out", out], {
      stdio: "pipe",
    }),
  );
const tableOf = (path) =>
  Papa.parse(readFileSync(path, "utf8"), { header: true, skipEmptyLines: true, dynamicTyping: true }).data;

const text = (x, y, words, more = "") =>
  `<text x="${x}" y="${y}" text-anchor="middle" ${more}>${words}</text>`;
const panel = (x, y, parts) => `<g transform="translate(${x} ${y})">${parts.flat().join("")}</g>`;

function draw(name, width, height, panels) {
  const start = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" font-family="sans-serif" font-size="14" fill="${INK}">`;
  writeFileSync(
    `docs/images/${name}.svg`,
    `${start}<rect width="100%" height="100%" rx="8" fill="#fff"/>\n${panels.join("\n")}\n</svg>\n`,
  );
}

/** The map leaves out what lies beyond the 48 adjoining states, and the distances do not. */
function drawSelection() {
  const places = tableOf(ZIP_CODES).map(({ latitude, longitude }) => [latitude, longitude]);
  const distance = distanceOf({ similarity: "geo" });
  const dots = (rows, colour, size) => {
    const shown = rows
      .map((row) => places[row])
      .filter(([lat, lon]) => lat > 24 && lat < 50 && lon > -126 && lon < -66);
    const path = shown.map(
      ([lat, lon]) => `M${((lon + 126) * 6.8).toFixed(1)} ${(28 + (50 - lat) * 8.6).toFixed(1)}h0`,
    );
    return `<path d="${path.join("")}" stroke="${colour}" stroke-width="${size}" stroke-linecap="round"/>`;
  };
  const backdrop = dots(
    range(places.length).filter((row) => row % 10 === 0),
    GREY,
    2,
  );
  let state = 1;
  const random = range(100).map(() => {
    state = (state * 48271) % 2147483647;
    return state % places.length;
  });
  const sets = {
    "100 random picks": random,
    "100 picks by blockpick": select(ZIP_CODES, "-k", "100").indexes,
  };
  const panels = Object.entries(sets).map(([name, picks], i) => {
    const mean =
      sum(places.map((place) => Math.min(...picks.map((pick) => distance(place, places[pick]))))) /
      places.length;
    return panel(10 + 420 * i, 0, [
      text(204, 22, `${name}: ${Math.round(mean)} km away on average`),
      backdrop,
      dots(picks, BLUE, 7),
    ]);
  });
  draw("selection", 848, 256, panels);
}

function drawVillages() {
  const [villages, radius, scale] = [tableOf(VILLAGES), 8, 6];
  const reaches = (a, b) => Math.hypot(a.x - b.x, a.y - b.y) <= radius;
  const picksOf = (...flags) =>
    select(
      VILLAGES,
      "-k",
      "3",
      "--radius",
      `${radius}`,
      "--weight",
      "people",
      "--features",
      "x,y",
      ...flags,
    ).indexes.map((row) => villages[row]);
  const at = ({ x, y }) => [34 + scale * x, 202 - scale * y];
  const map = (title, picks, labelOf) => [
    text(205, 22, title),
    picks.map(
      (pick) =>
        `<circle cx="${at(pick)[0]}" cy="${at(pick)[1]}" r="${scale * radius}" fill="${PALE}" fill-opacity="0.6"/>`,
    ),
    villages.map((village) => {
      const [[x, y], isPick] = [at(village), picks.includes(village)];
      const dot = `<circle cx="${x}" cy="${y}" r="11" fill="${isPick ? BLUE : "#fff"}" stroke="${isPick ? BLUE : INK}"/>`;
      return (
        dot +
        text(x, y + 5, village.village, isPick ? 'fill="#fff"' : "") +
        text(x, y + 27, labelOf(village), 'font-size="12"')
      );
    }),
  ];
  const served = (picks) =>
    sum(
      villages.filter((village) => picks.some((pick) => reaches(pick, village))).map(({ people }) => people),
    );
  const gains = (title, picks) =>
    map(title, picks, (village) =>
      picks.includes(village) ? "" : `+${served([...picks, village]) - served(picks)}`,
    );
  const total = (title, picks) => map(`${title}: ${served(picks)} people`, picks, () => "");
  const districts = [
    [130, 76, "west district"],
    [322, 58, "north district"],
    [250, 184, "south district"],
  ].map((label) => text(...label, 'font-size="12" font-style="italic"'));
  const greedy = picksOf();
  const pair = (name, panels) =>
    draw(
      name,
      840,
      216,
      panels.map((parts, i) => panel(420 * i, 0, parts)),
    );
  draw("villages", 420, 216, [
    panel(0, 0, [...map("The people in each village", [], ({ people }) => people), districts]),
  ]);
  pair("gains", [
    gains("Gains before any pick", []),
    gains(`Gains after picking ${greedy[0].village}`, greedy.slice(0, 1)),
  ]);
  pair("quota", [
    total("No quota", greedy),
    total("At most 1 in each district", picksOf("--per", "district=1")),
  ]);
}

async function drawReport() {
  select(ZIP_CODES, "-k", "300", "--per", "state=15", "--at-least", "state=1");
  const browser = await launchBrowser();
  const page = await browser.newPage({ viewport: { width: 1100, height: 900 } });
  await page.goto(pathToFileURL(join(out, "report.html")).href);
  const { y, height } = await page.locator("section").first().boundingBox();
  await page.screenshot({
    path: "docs/images/report.png",
    fullPage: true,
    clip: { x: 0, y: 0, width: 1100, height: y + height + 16 },
  });
  await browser.close();
}

drawSelection();
drawVillages();
await drawReport();
rmSync(out, { recursive: true });
