import type { Chart } from "./chart-data.ts";
import { type Content, html, type Markup, scriptJson } from "./html.ts";

/** A titled card. The page's script draws the chart from the data inside it. Without a chart, the note says why. */
export function figure(
  title: Content,
  note: Content,
  chart?: Chart,
  { wide = false, below = html`` } = {},
): Markup {
  const drawing =
    chart && html`<div class="chart"><script type="application/json">${scriptJson(chart)}</script></div>`;
  return html`<figure class="${wide ? "wide" : ""}"><figcaption><h3>${title}</h3><p>${note}</p></figcaption>${drawing}${below}</figure>`;
}

export function section(title: string, figures: Content): Markup {
  return html`<section><h2>${title}</h2><div class="grid">${figures}</div></section>`;
}
