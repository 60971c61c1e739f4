/** The pieces that reports are made of. browser/ styles them and draws the figures. */
import { Html, html } from "./html.js";

export function section(title: string, introduction: string, ...contents: Html[]): Html {
  return html`<section>
    <h2>${title}</h2>
    <p>${introduction}</p>
    ${contents}
  </section>`;
}

/** A drawing with its caption, and a button that saves it as SVG. */
export function figure(caption: string, picture: Html): Html {
  return html`<figure>
    <figcaption><span>${caption}</span><button>Save SVG</button></figcaption>
    ${picture}
  </figure>`;
}

export function sideBySide(...figures: Html[]): Html {
  return html`<div class="figures">${figures}</div>`;
}

/** The first row holds the headings. */
export function table([headings, ...rows]: readonly (readonly string[])[]): Html {
  const head = html`<tr>
    ${headings.map((heading) => html`<th>${heading}</th>`)}
  </tr>`;
  const body = rows.map(
    (row) =>
      html`<tr>
        ${row.map((cell) => html`<td>${cell}</td>`)}
      </tr>`,
  );
  return html`<div class="table">
    <table>
      ${head}${body}
    </table>
  </div>`;
}

export function headlines(figures: Record<string, string>): Html {
  const items = Object.entries(figures).map(
    ([label, value]) =>
      html`<div>
        <dt>${label}</dt>
        <dd>${value}</dd>
      </div>`,
  );
  return html`<dl class="headlines">${items}</dl>`;
}

/** A place where browser/main.js draws what `specification` describes. */
export function drawing(kind: "lines" | "bars" | "explorer", specification: object, contents = html``): Html {
  // Without "<", no text can end the script element.
  const json = JSON.stringify(specification).replaceAll("<", "\\u003c");
  return html`<div data-drawing="${kind}">
    ${new Html(`<script type="application/json">${json}</script>`)}${contents}
  </div>`;
}
