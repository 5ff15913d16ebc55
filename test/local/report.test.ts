/** report.html in a real browser. */
import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import Papa from "papaparse";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { launchBrowser } from "../support/browser.ts";
import { siteFiles, towns, townsJob, workspace } from "../support/cli.ts";
import { range } from "../support/naive.ts";
import { atMost } from "../support/solve.ts";

let browser = null;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

/** Opens a report, and holds it to drawing every chart, fitting the screen, and loading nothing else. */
async function open(path, width = 1280) {
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => complaints.push(message.text()));
  page.on("dialog", (dialog) => complaints.push(dialog.message()));
  page.on("request", (request) => request.isNavigationRequest() || complaints.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(complaints).toEqual([]);
  });
  await page.goto(pathToFileURL(path).href);
  expect(await page.locator(".chart:not(:has(svg))").count()).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  expect(
    await page.locator("main").evaluate((main) => main.innerHTML.match(/NaN|undefined|Infinity/g)),
  ).toBeNull();
  return page;
}

const figure = (page, title) => page.locator(`.grid > figure:has(h3:text-is("${title}"))`);

const cellsOf = (page, title) =>
  figure(page, title)
    .locator("tbody tr")
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));

/** Points at the first pick of a picture, and returns its tip. */
async function tipOfPick(page, title) {
  const dot = figure(page, title).locator(".picks circle").first();
  await dot.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await dot.boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  const tip = figure(page, title).locator('g[aria-label="tip"] text');
  await tip.waitFor();
  return tip.textContent();
}

/** The reports of runs on AWS differ only in their numbers. */
function billEachLine(work) {
  const cost = { estimated: true, dollars: 6e-6, byService: { lambda: 1e-6, s3: 2e-6, stepFunctions: 3e-6 } };
  const billed = (value) => JSON.stringify({ ...value, cost: { ...value.cost, ...cost } });
  work.write("out/rounds.jsonl", work.log().map(billed).join("\n"));
  work.write("out/result.json", billed(JSON.parse(work.read("out/result.json"))));
}

test.each([1280, 360])("at %i pixels it shows the run's own figures", async (width) => {
  const work = workspace(siteFiles({ algorithm: { type: "block-greedy" } }));
  const result = await work.run("job.json");
  billEachLine(work);
  await work.blockpick("report", "out");
  const page = await open(work.path("out/report.html"), width);

  const tiles = Object.fromEntries(
    await page
      .locator(".tiles > div")
      .evaluateAll((all) =>
        all.map((tile) => [...tile.children].slice(0, 2).map((part) => part.textContent)),
      ),
  );
  const numberOf = (name) => Number(tiles[name].replace(/,| km$/g, ""));
  expect(
    ["Mean distance", "With random picks", "Worst row", "Value", "Rounds", "Queries"].map(numberOf),
  ).toEqual(
    [
      result.fit.mean,
      result.fit.random.mean,
      result.fit.worst,
      result.value,
      result.rounds,
      result.queries,
    ].map((value) => expect.closeTo(value, 1)),
  );
  expect([tiles["Of the best possible"], tiles.Cost]).toEqual([
    `≥ ${Math.floor((1000 * result.value) / result.upperBound) / 10}%`,
    "$0.000006",
  ]);
  expect(await page.locator("h2").allTextContents()).toEqual([
    "Is this a good selection?",
    "The picks beside the whole table",
    "Rows to look at",
    "Cost and adaptivity",
  ]);
  expect(await page.locator("h3").allTextContents()).toEqual([
    "The picks on a map",
    "Each row's distance to its nearest pick",
    "How many picks are enough?",
    "Quota by state",
    "lat",
    "lon",
    "The picks that stand for the most rows",
    "The rows that are served worst",
    "Value by round",
    "Threshold λ by round",
    "Sampled and kept by block",
    "Sample rate δ by block",

    "Cost by round",
    "Stragglers",
    "Cost by service",
    "Work by step",
  ]);
  const dots = figure(page, "The picks on a map").locator('g[aria-label="dot"]');
  expect([await dots.nth(1).locator("circle").count(), await dots.locator("circle").count()]).toEqual([
    result.selected.length,
    600,
  ]);

  const picks = Papa.parse(work.read("out/selection.csv").trimEnd(), { header: true }).data;
  const tip = await tipOfPick(page, "The picks on a map");
  for (const cell of [picks[0].id, `lat: ${picks[0].lat}`, `state: ${picks[0].state}`])
    expect(tip).toContain(cell);
  const [largest] = picks.toSorted((a, b) => b.weight - a.weight);
  const [first] = await cellsOf(page, "The picks that stand for the most rows");
  expect(first.slice(0, 3)).toEqual([largest.id, largest.rank, largest.weight]);
  const listed = await cellsOf(page, "Quota by state");
  expect(listed.toSorted()).toEqual(
    range(7).map((g) => [
      `g${g}`,
      String(picks.filter(({ state }) => state === `g${g}`).length),
      g < 5 ? "86" : "85",
    ]),
  );

  const chart = figure(page, "Value by round").locator("svg");
  await chart.scrollIntoViewIfNeeded();
  const end = await chart.locator('g[aria-label="line"] path').boundingBox();
  await page.mouse.move(end.x + end.width, end.y);
  await chart.locator('g[aria-label="tip"] text').waitFor();
  const [, shown] = /: ([\d.,]+)/.exec(await chart.locator('g[aria-label="tip"]').textContent());
  expect(Number(shown.replace(",", "")) / result.value).toBeCloseTo(1, 1);
});

test("ids, groups, columns and the job's name stay text", async () => {
  const nasty = "</script><b>";
  const groups = [
    nasty,
    "<img src=x onerror=alert(1)>",
    "<!--<script>",
    "__proto__",
    "$& &amp;",
    nasty.toUpperCase(),
  ];
  const rows = groups.map((group, i) => ({ id: `${nasty}${i}`, [`${nasty}x`]: 9 * i, y: i, [nasty]: group }));
  const objective = {
    type: "facility-location",
    features: [`${nasty}x`, "y"],
    similarity: "euclidean",
    scale: 1,
  };
  const job = {
    input: { path: "t.csv", id: "id" },
    objective,
    constraints: [{ type: "partition", by: nasty, max: 1 }],
  };
  const work = workspace({ "t.csv": Papa.unparse(rows), "<b>&.json": job });
  await work.run("<b>&.json");
  const page = await open(work.path("out/report.html"));
  expect([await page.locator("b, img").count(), await page.locator("script").count()]).toEqual([0, 1]);
  expect([await page.title(), await page.locator("h1").textContent()]).toEqual(["<b>& · blockpick", "<b>&"]);
  expect(await page.locator(".warning").textContent()).toContain(`"${nasty}" and "${nasty.toUpperCase()}"`);
  const quota = figure(page, `Quota by ${nasty}`);
  expect((await quota.locator("tbody th").allTextContents()).toSorted()).toEqual(groups.toSorted());
  expect(await quota.locator("svg text").allTextContents()).toContain(nasty);
  const picture = "The picks among the rows";
  expect(await figure(page, picture).locator("svg text").allTextContents()).toContain(`${nasty}x`);
  expect(await tipOfPick(page, picture)).toContain(`${nasty}x: `);
  const listed = await cellsOf(page, "The picks that stand for the most rows");
  expect(listed.map((cells) => cells.at(-1)).toSorted()).toEqual(groups.toSorted());
  expect(await page.locator("b, img").count()).toBe(0);
});

test("wide rows get a projection that says what it is, and uncovered items stay text", async () => {
  const items = ["<img src=x onerror=alert(1)>", "</script>"];
  const work = workspace({ "t.csv": Papa.unparse([{ tags: "a;b;c" }, { tags: items.join(";") }]) });
  await work.blockpick("select", resolve("examples/data/digits.csv"), "-k", "10", "--out", "wide");
  const [id] = JSON.parse(work.read("wide/result.json")).selected;
  const [page, title] = [
    await open(work.path("wide/report.html"), 360),
    "The picks among the rows, projected",
  ];
  expect(await figure(page, title).locator("figcaption").textContent()).toMatch(
    /A projection: .* keeps \d\d%/,
  );
  expect(await tipOfPick(page, title)).toMatch(new RegExp(`${id} \\(pick 1.*label: \\d`));

  const objective = { type: "coverage", items: "tags", separator: ";" };
  work.write("job.json", JSON.stringify({ input: { path: "t.csv" }, objective, constraints: atMost(1) }));
  await work.run("job.json");
  const covering = await open(work.path("out/report.html"), 360);
  expect(await cellsOf(covering, "What is left uncovered")).toEqual(items.map((item) => [item, "1"]));
});

test.each([
  ["no picks", { constraints: atMost(0) }, [], "The run took no rounds"],
  ["a partial selection", {}, ["--max-rounds", "2"], "none holds for a partial selection"],
  ["lazy-greedy", { algorithm: { type: "lazy-greedy" } }, [], "No round was split"],
  ["no features", { objective: { type: "coverage", items: "state" } }, [], "Quota by state"],
  ["amplified", { algorithm: { type: "amplified" } }, [], "plain (chosen)"],
  ["a raw amplified", { algorithm: { type: "amplified", raw: true } }, [], "Fractional solution"],
  [
    "quotas by group",
    { constraints: [{ type: "partition", by: "state", min: 1, max: { PR: 1 } }] },
    [],
    "1 full, 2 partly used",
  ],
  [
    "minimums and no rounds",
    { constraints: [{ type: "partition", by: "state", min: 1 }] },
    ["--max-rounds", "0"],
    "Selected 3 of 4",
  ],
])("a run with %s has a report", async (_, changes, args, text) => {
  const work = towns({ "job.json": townsJob(changes) });
  await work.run("job.json", ...args);
  expect((await work.blockpick("report", "out")).status).toBe(0);
  expect(await (await open(work.path("out/report.html"), 360)).locator("main").textContent()).toContain(text);
});

test("report rebuilds the same file, and compares runs", async () => {
  const work = workspace({ ...siteFiles(), "few.json": siteFiles({ constraints: atMost(5) })["job.json"] });
  const [all, few] = [await work.run("job.json"), await work.run("few.json", "--out", "few")];
  const original = work.read("out/report.html");
  rmSync(work.path("out/report.html"));
  expect(await work.blockpick("report", "out")).toMatchObject({ status: 0, stdout: "out/report.html\n" });
  expect(work.read("out/report.html")).toBe(original);

  const { stdout } = await work.blockpick("report", work.path("out"), work.path("few"));
  const page = await open(work.path(stdout.trim()), 360);
  const cells = await figure(page, "Results").locator("tbody tr").last().locator("th, td").allTextContents();
  const shared = few.selected.filter((id) => all.selected.includes(id)).length;
  expect([cells[0], cells[3], cells[4], cells[7]]).toEqual([
    "few",
    "5",
    String(shared),
    `${((100 * few.value) / all.value).toFixed(2)}%`,
  ]);
  expect(await figure(page, "Value by round").first().locator('g[aria-label="line"] path').count()).toBe(2);
});

test.each([
  ["result.json", (text) => text.slice(0, 50), "out/result.json: not valid JSON"],
  [
    "result.json",
    (text) => text.replace('"version": 1', '"version": 2'),
    "version: this blockpick reads version 1 only",
  ],
  [
    "details.json",
    (text) => text.replace('"max":1,"groupCount"', '"max":"x","groupCount"'),
    "out/details.json: quotas[0].max",
  ],
  [
    "details.json",
    (text) => text.replace('"rank":1', '"rank":9'),
    "out/details.json: it is not of the same run",
  ],
  ["rounds.jsonl", (text) => text.replace('"kept":0', '"kept":"no"'), "out/rounds.jsonl, line 3: "],
  ["rounds.jsonl", (text) => text.split("\n").slice(0, 3).join("\n"), "out/rounds.jsonl: it is cut short"],
])("report refuses a spoilt %s, and leaves the report alone", async (name, spoil, message) => {
  const work = towns();
  await work.run("job.json");
  work.write(`out/${name}`, spoil(work.read(`out/${name}`)));
  const before = work.contents("out");
  expect(await work.blockpick("report", "out")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(work.contents("out")).toEqual(before);
});
