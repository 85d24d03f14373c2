// Sorts and filters the table of the clusters.
"use strict";
const section = document.getElementById("clusters");
const body = section.querySelector("tbody");
const rows = [...body.rows];
const heads = [...section.querySelectorAll("th")];
const collator = new Intl.Collator("en", { numeric: true });

heads.forEach((head, column) => head.querySelector("button").addEventListener("click", () => {
  const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  heads.forEach(other => other.removeAttribute("aria-sort"));
  head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const compare = (a, b) => "value" in a.dataset
    ? a.dataset.value - b.dataset.value
    : collator.compare(a.textContent, b.textContent);
  body.append(...[...rows].sort((a, b) => sign * compare(a.cells[column], b.cells[column])));
}));

section.querySelector("input").addEventListener("input", event => {
  const wanted = event.target.value.trim().toLowerCase();
  for (const row of rows) {
    row.hidden = ![...row.querySelectorAll("bdi")].some(name => name.textContent.toLowerCase().includes(wanted));
  }
  section.querySelector("output").textContent = wanted && `${rows.filter(row => !row.hidden).length} of ${rows.length}`;
});
