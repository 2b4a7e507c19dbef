// Sorts and filters each table. It only moves and hides rows, so no name ever becomes markup.
"use strict";

const collator = new Intl.Collator("en", { numeric: true });

// Empty cells go last in either direction.
function compare(one, other, direction) {
  if (!one.textContent || !other.textContent) return !one.textContent - !other.textContent;
  if ("value" in one.dataset) return direction * (one.dataset.value - other.dataset.value);
  return direction * collator.compare(one.textContent, other.textContent);
}

function sort(table, heading) {
  const ascending = heading.getAttribute("aria-sort") !== "ascending";
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  const column = heading.cellIndex;
  const body = table.tBodies[0];
  const rows = [...body.rows];
  rows.sort((one, other) => compare(one.cells[column], other.cells[column], ascending ? 1 : -1));
  body.replaceChildren();
  for (const row of rows) body.append(row);
}

// `column:value` wants that cell to be the value, which tells sat from unsat and spacer from gspacer.
function condition(word, columns) {
  const [name, ...value] = word.split(":");
  const column = value.length ? columns.indexOf(name) : -1;
  if (column < 0) return (cells) => cells.some((cell) => cell.includes(word));
  return (cells) => cells[column] === value.join(":");
}

function filter(table, query, count) {
  const texts = (row) => [...row.cells].map((cell) => cell.textContent.toLowerCase());
  const columns = texts(table.tHead.rows[0]);
  const conditions = query.toLowerCase().split(/\s+/).map((word) => condition(word, columns));
  const rows = [...table.tBodies[0].rows];
  for (const row of rows) {
    const cells = texts(row);
    row.hidden = !conditions.every((holds) => holds(cells));
  }
  count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
}

for (const table of document.querySelectorAll("table")) {
  for (const heading of table.tHead.rows[0].cells) {
    heading.addEventListener("click", () => sort(table, heading));
  }
  const section = table.closest("section");
  const search = section.querySelector("input");
  search?.addEventListener("input", () => filter(table, search.value, section.querySelector("output")));
}
