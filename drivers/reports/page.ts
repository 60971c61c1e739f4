import { VERSION } from "../common/version.js";
import { table } from "./elements.js";
import { html, type Html } from "./html.js";
import { scripts, styles } from "./scripts.js";

export interface PageContents {
  title: string;
  subtitle: string;
  failure?: string;
  settings: object;
  body: Html;
}

/** A whole report, which needs no other file and no network. */
export function page({ title, subtitle, failure, settings, body }: PageContents): string {
  const settingRows = Object.entries(settings).map(([name, value]) => [name, JSON.stringify(value) ?? ""]);
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}: ${subtitle}</title>
        ${styles()}
      </head>
      <body>
        <header>
          <h1>${title}</h1>
          <p>${subtitle}</p>
        </header>
        <noscript><p class="failure">The figures need JavaScript.</p></noscript>
        ${failure ? html`<p class="failure">${failure}</p>` : ""} ${body}
        <details>
          <summary>Settings</summary>
          ${table([["name", "value"], ...settingRows])}
        </details>
        <footer>mm5ad ${VERSION}</footer>
        ${body.markup.includes("data-drawing") ? scripts() : ""}
      </body>
    </html> `.markup;
}
