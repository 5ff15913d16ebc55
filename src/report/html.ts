/** Markup in which text stays text: whatever is put into the `html` template is escaped, unless it is markup itself. */

export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(sourceOf).join("");
  if (content === false || content === undefined) return "";
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(strings: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(strings.map((string, i) => string + sourceOf(contents[i])).join(""));
}

/** Writes JSON for the inside of a script element. It escapes "<", which could otherwise end the element. */
export function scriptJson(value: unknown): Markup {
  return new Markup(JSON.stringify(value).replaceAll("<", "\\u003c"));
}

/** A table whose first cell in each row is that row's heading. It scrolls sideways on a narrow screen. The cells from
 * column `textFrom` on are the user's own, and are set as text. */
export function table(
  header: readonly Content[],
  rows: readonly (readonly Content[])[],
  textFrom = Infinity,
): Markup {
  const asText = (column: number): Markup | false => column >= textFrom && html` class="text"`;
  const body = rows.map(
    ([first, ...rest]) =>
      html`<tr><th scope="row">${first}</th>${rest.map((cell, i) => html`<td${asText(i + 1)}>${cell}</td>`)}</tr>`,
  );
  const head = header.map((cell, i) => html`<th scope="col"${asText(i)}>${cell}</th>`);
  return html`<div class="scroll" tabindex="0"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}
