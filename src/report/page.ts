/** report.html: one file that holds its own style, script and data, and may load nothing else. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { RunData } from "../driver/finish/result.ts";
import { builtFile } from "../shared/built.ts";
import { comparison } from "./comparison.ts";
import { html, Markup } from "./html.ts";
import { qualitySection } from "./quality-section.ts";
import { rowsSection } from "./rows-section.ts";
import { sharesSection } from "./shares-section.ts";
import { describeSelection } from "./summary.ts";
import { workSection } from "./work-section.ts";

/** Reads a file that the build made from browser/. */
const asset = (name: string): string => readFileSync(builtFile(`browser/${name}`), "utf8");

function runReport(run: RunData, name: string): Markup {
  const { result, details } = run;
  const started = `${new Date(details.startedAt).toISOString().slice(0, 16).replace("T", " ")} UTC`;
  const notes = [...(result.partial ? [result.stop.message] : []), ...result.warnings];
  return html`<article>
<header><p class="quiet">blockpick · ${details.job.objective.type} · ${started}</p>
<h1>${name}</h1><p>${describeSelection(result)}</p>${notes.map((note) => html`<p class="warning">${note}</p>`)}</header>
${qualitySection(run)}
${sharesSection(run)}
${rowsSection(run)}
${workSection(run)}
</article>`;
}

/** Renders the report on one run, or on several, which `names` tell apart. */
export function reportPage(
  runs: readonly RunData[],
  names: readonly string[] = runs.map(({ details }) => details.name),
): string {
  const script = asset("charts.js");
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`;
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${runs.length > 1 ? `${runs.length} runs compared` : names[0]} · blockpick</title>
<style>${new Markup(asset("style.css"))}</style>
</head>
<body>
<main>
<noscript><p class="warning">The charts need JavaScript. The figures and tables do not.</p></noscript>
${runs.length > 1 && comparison(runs, names)}
${runs.map((run, i) => runReport(run, names[i]))}
</main>
<script>${new Markup(script)}</script>
</body>
</html>
`.source;
}
