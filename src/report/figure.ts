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

/** A figure with its name and a note. */
export type Tile = [term: string, figure: string, note: Content];

export function tiles(list: readonly (Tile | false | undefined)[]): Markup {
  const shown = list.map(
    (tile) =>
      tile &&
      html`<div><dt>${tile[0]}</dt><dd class="figure">${tile[1]}</dd><dd class="quiet">${tile[2]}</dd></div>`,
  );
  return html`<dl class="tiles">${shown}</dl>`;
}

/** `above` comes between the heading and the figures. With `small`, more figures fit side by side. */
export function section(title: string, figures: Content, { above = html``, small = false } = {}): Markup {
  return html`<section><h2>${title}</h2>${above}<div class="grid${small && " small"}">${figures}</div></section>`;
}
