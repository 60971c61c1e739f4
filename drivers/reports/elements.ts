/** The pieces that reports are made of. page.css styles them and page.js makes them work. */
import { html, type Html } from "./html.js";

export function section(title: string, introduction: string, ...contents: Html[]): Html {
  return html`<section>
    <h2>${title}</h2>
    <p>${introduction}</p>
    ${contents}
  </section>`;
}

/** An SVG with its caption, and a button that saves it. */
export function figure(caption: string, svg: Html): Html {
  return html`<figure>
    <figcaption><span>${caption}</span><button>Save SVG</button></figcaption>
    ${svg}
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

export interface Menu {
  label: string;
  options: readonly string[];
  /** The option shown first. Default 0. */
  initial?: number;
}

/** Shows one panel of many. `panel` is given the index of an option in each menu, for every combination. */
export function selector(menus: readonly Menu[], panel: (...choices: number[]) => Html): Html {
  const controls = menus.map(({ label, options, initial = 0 }) => {
    const items = options.map((text, i) => html`<option ${i === initial ? "selected" : ""}>${text}</option>`);
    return html`<label
      >${label}
      <select autocomplete="off">
        ${items}
      </select></label
    >`;
  });
  const combinations = menus.reduce<number[][]>(
    (earlier, { options }) => earlier.flatMap((choices) => options.map((_, i) => [...choices, i])),
    [[]],
  );
  const first = menus.map(({ initial = 0 }) => initial).join();
  const panels = combinations.map((choices) => {
    const key = choices.join();
    return html`<div data-choices="${key}" ${key === first ? "" : "hidden"}>${panel(...choices)}</div>`;
  });
  return html`<div class="selector">
    <nav>${controls}</nav>
    ${panels}
  </div>`;
}
