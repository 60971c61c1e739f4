/** Markup that is safe to put in a page. Only the `html` tag and our own plots make it. */
export class Html {
  constructor(readonly markup: string) {}
}

type Content = Html | string | number | readonly Content[];

/** A template of markup. Strings put into it are escaped, so that text stays text. */
export function html(template: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(template.reduce((markup, piece, i) => markup + render(contents[i - 1]) + piece));
}

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (typeof content === "object") return content.map(render).join("");
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
