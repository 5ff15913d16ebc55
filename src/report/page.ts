/** report.html: one file that holds its own style, script and data, and may load nothing else. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { RunData } from "../driver/finish/result.ts";
import { builtFile } from "../shared/built.ts";
import { comparison } from "./comparison.ts";
import { html, Markup } from "./html.ts";
import { runReport } from "./run-sections.ts";

/** Reads a file that the build made from browser/. */
const asset = (name: string): string => readFileSync(builtFile(`browser/${name}`), "utf8");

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
