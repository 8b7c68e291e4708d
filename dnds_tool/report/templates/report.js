"use strict";

const compareText = new Intl.Collator(undefined, { numeric: true }).compare;

function sortBy(table, heading) {
  const ascending = heading.getAttribute("aria-sort") !== "ascending";
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");

  const numeric = heading.classList.contains("n");
  const keyed = Array.from(table.tBodies[0].rows, (row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: numeric ? Number(cell.dataset.value) : cell.textContent };
  });
  keyed.sort((a, b) => {
    // NA goes last in either direction.
    const missing = Number.isNaN(a.key) - Number.isNaN(b.key);
    const order = numeric ? a.key - b.key || 0 : compareText(a.key, b.key);
    return missing || (ascending ? order : -order);
  });
  table.tBodies[0].append(...keyed.map(({ row }) => row));
}

function filterRows(table, query, output) {
  const words = query.toLowerCase().split(/\s+/);
  const rows = Array.from(table.tBodies[0].rows);
  for (const row of rows) {
    const text = Array.from(row.cells, (cell) => cell.textContent).join(" ").toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  output.textContent = shown < rows.length ? `${shown} of ${rows.length} rows` : `${shown} rows`;
}

for (const table of document.querySelectorAll("table.sortable")) {
  for (const heading of table.tHead.rows[0].cells) {
    heading.addEventListener("click", () => sortBy(table, heading));
  }
  const filter = table.closest(".table").querySelector(".filter");
  if (filter) {
    const [input, output] = filter.children;
    input.addEventListener("input", () => filterRows(table, input.value, output));
    filterRows(table, input.value, output);
    filter.hidden = false;
  }
}
