// Markup is only made by the `html` tag, which escapes whatever is put into it. So a name from a disk stays text.

export class Html {
  constructor(readonly markup: string) {}
}

type Content = Html | string | number | readonly Content[];

export function html(literals: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(String.raw({ raw: literals }, ...contents.map(markupOf)));
}

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  return typeof content === "object" ? content.map(markupOf).join("") : Bun.escapeHTML(content);
}

/** Data for a script to read. With no "<" in it, nothing can end the element early. */
export function dataElement(id: string, data: unknown): Html {
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return html`<script type="application/json" id="${id}">${new Html(json)}</script>`;
}

/** "1,234,567". */
export function grouped(count: number): string {
  return count.toLocaleString("en-US");
}

/** "1 file", "2,000 files". */
export function quantity(count: number, one: string, many: string = `${one}s`): string {
  return `${grouped(count)} ${count === 1 ? one : many}`;
}
