/* global document, Blob, XMLSerializer */

for (const selector of document.querySelectorAll(".selector")) {
  const menus = [...selector.querySelectorAll(":scope > nav select")];
  selector.addEventListener("change", () => {
    const choices = menus.map((menu) => menu.selectedIndex).join();
    for (const panel of selector.querySelectorAll(":scope > div")) panel.hidden = panel.dataset.choices !== choices;
  });
}

for (const figure of document.querySelectorAll("figure")) {
  figure.querySelector("button").addEventListener("click", () => {
    const svg = figure.querySelector("svg").cloneNode(true);
    // Maps share one copy of the coastlines, which a file must carry itself.
    for (const use of svg.querySelectorAll("use")) {
      use.replaceWith(document.querySelector(use.getAttribute("href")).cloneNode(true));
    }
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" }));
    link.download = `${figure.querySelector("figcaption span").textContent.replace(/[^\p{L}\d]+/gu, "-")}.svg`;
    link.click();
  });
}
