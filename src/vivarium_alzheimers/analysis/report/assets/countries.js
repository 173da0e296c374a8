// `figures` and `draw` are those of draw.js.
const byPlace = JSON.parse(document.getElementById("places").textContent);
const chooser = document.querySelector("#chosen select");
const headings = [...document.querySelectorAll("#list thead th")];
const countries = document.getElementById("countries");

function show(name) {
  const { charts, notes } = byPlace[name];
  chooser.value = name;
  document.querySelectorAll("#chosen figure").forEach((figure, position) => {
    const title = figure.querySelector("h3").textContent;
    figures[position] = charts.find((chart) => chart.title === title) ?? { data: [], layout: {} };
    figure.querySelector(".aside").textContent = figures[position].unit ?? "";
  });
  draw();
  const items = notes.map((note) => Object.assign(document.createElement("li"), { textContent: note }));
  document.getElementById("assumptions").replaceChildren(...items);
}

function sortBy(heading) {
  const keyOf = (row) => row.cells[heading.cellIndex].dataset.key;
  const rows = [...countries.rows];
  const isText = rows.some((row) => Number.isNaN(Number(keyOf(row))));
  const isRising = heading.ariaSort ? heading.ariaSort === "descending" : isText;
  const compare = (a, b) => (isText ? a.localeCompare(b) : a - b) * (isRising ? 1 : -1);
  // Rows without a figure go last, either way.
  rows.sort((a, b) => !keyOf(a) - !keyOf(b) || compare(keyOf(a), keyOf(b)));
  countries.append(...rows);
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.ariaSort = isRising ? "ascending" : "descending";
}

headings.forEach((heading) => heading.addEventListener("click", () => sortBy(heading)));
document.querySelectorAll("#list tbody button").forEach((button) =>
  button.addEventListener("click", () => {
    show(button.textContent);
    document.getElementById("chosen").scrollIntoView();
    chooser.focus({ preventScroll: true });
  }),
);
chooser.addEventListener("change", () => show(chooser.value));
show(chooser.value);
