import { readFileSync } from "node:fs";
import { VERSION } from "../version.js";
import { table } from "./elements.js";
import { Html, html } from "./html.js";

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
        <style>
          ${asset("page.css")}
        </style>
      </head>
      <body>
        <header>
          <h1>${title}</h1>
          <p>${subtitle}</p>
        </header>
        ${failure ? html`<p class="failure">${failure}</p>` : ""} ${body}
        <details>
          <summary>Settings</summary>
          ${table([["name", "value"], ...settingRows])}
        </details>
        <footer>mm5ad ${VERSION}</footer>
        <script type="module">
          ${asset("page.js")};
        </script>
      </body>
    </html> `.markup;
}

function asset(name: string): Html {
  return new Html(readFileSync(new URL(`assets/${name}`, import.meta.url), "utf8"));
}
