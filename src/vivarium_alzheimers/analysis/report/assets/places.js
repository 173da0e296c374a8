// `figures`, `draw`, `inWords` and `MAGNITUDES` are those of draw.js.
const page = JSON.parse(document.getElementById("places").textContent);
const chooser = document.querySelector("#chosen select");
const search = document.getElementById("search");
const showAll = document.getElementById("show-all");
const headings = [...document.querySelectorAll("#list thead th")];
const body = document.querySelector("#list .rows");
const rows = [...body.rows];
const rowOf = new Map([...document.querySelectorAll("#list tbody tr")].map((row) => [+row.dataset.place, row]));
const [lead] = rowOf.keys();
const made = (tag, text, more) => Object.assign(document.createElement(tag), { textContent: text }, more);
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
// Laying out thousands of rows would make each sort slow.
let mostRows = 500;

// The mean in each year, and then any lower and upper limits.
function statistics(figure, at) {
  const flat = page.figures[figure][at];
  const count = page.years.length;
  return Array.from({ length: flat.length / count }, (_, n) => flat.slice(n * count, (n + 1) * count));
}

function chartOf({ unit, series }, at) {
  const x = page.years;
  const lines = series.map(([figure, name]) => [name, ...statistics(figure, at)]);
  const largest = Math.max(...lines.flatMap(([, ...values]) => values.flat()));
  const [size, word] = MAGNITUDES.find(([size]) => largest >= size) ?? [1, ""];
  const scaled = (values) => values.map((value) => (value === null ? null : value / size));
  const bands = [];
  const traces = lines.map(([name, mean, lower, upper], position) => {
    const [color, dash] = page.styles[position % page.styles.length];
    const shared = { name: escaped(name), legendgroup: String(position) };
    if (lower && !lower.includes(null)) {
      const edge = { x: [...x, ...x.toReversed()], y: scaled([...upper, ...lower.toReversed()]) };
      const fill = { fill: "toself", fillcolor: color, opacity: 0.16, mode: "none" };
      bands.push({ ...shared, ...edge, ...fill, showlegend: false, hoverinfo: "skip" });
    }
    return { ...shared, x, y: scaled(mean), mode: x.length > 1 ? "lines" : "markers", line: { color, dash, width: 2.2 } };
  });
  const xaxis = { tickformat: "d", ...(x.at(-1) - x[0] < 7 && { dtick: 1 }) };
  const layout = { xaxis, hovermode: "x unified", meta: { unit, size } };
  return { data: [...bands, ...traces], layout, unit: word ? `${unit} (${word.trim()}s)` : unit };
}

function fillYears(at) {
  const endings = { " million": "m", " billion": "bn", " trillion": "tn" };
  const digits = (value) => (value < 10 ? 1 : value < 100 ? 2 : 3);
  const short = (value) => (value === null ? "" : inWords(value, digits(value)).replace(/ \w+/, (word) => endings[word]));
  for (const row of document.querySelectorAll("#by-year tbody tr")) {
    const values = statistics(row.dataset.figure, at);
    for (const cell of row.querySelectorAll("td")) {
      const [mean, ...limits] = values.map((byYear) => short(byYear[page.years.indexOf(+cell.dataset.year)]));
      cell.replaceChildren(mean, ...(limits[0] !== limits[1] ? [made("small", limits.join(" to "))] : []));
    }
  }
}

function show(at) {
  chooser.value = at;
  document.querySelectorAll("#chosen figure").forEach((figure, position) => {
    figures[position] = chartOf(page.charts[position], at);
    figure.querySelector(".aside").textContent = figures[position].unit;
  });
  fillYears(at);
  draw();
  document.getElementById("assumptions").replaceChildren(...page.places[at].notes.map((note) => made("li", note)));
}

// The address holds the choice, so that Back, a reload and a link all show the same place.
const addressOf = (at) => `#${new URLSearchParams({ place: page.places[at].name })}`;

function showAddress() {
  const name = new URLSearchParams(location.hash.slice(1)).get("place");
  const at = page.places.findIndex((place) => place.name === name);
  document.body.classList.toggle("has-choice", at >= 0);
  show(at < 0 ? lead : at);
}

function choose(at) {
  history.pushState(null, "", addressOf(at));
  showAddress();
}

function goTo(at) {
  choose(at);
  document.getElementById("chosen").scrollIntoView();
  chooser.focus({ preventScroll: true });
}

function list() {
  const wanted = folded(search.value.trim());
  const found = rows.filter((row) => (row.words ??= folded(row.cells[0].textContent)).includes(wanted));
  body.replaceChildren(...found.slice(0, mostRows));
  showAll.hidden = found.length <= mostRows;
  const count = (number) => number.toLocaleString("en");
  document.getElementById("shown").textContent = `Showing ${count(body.rows.length)} of ${count(rows.length)}.`;
}

function sortBy(heading) {
  const keys = new Map(rows.map((row) => [row, row.cells[heading.cellIndex].dataset.key]));
  const isText = !heading.cellIndex || [...keys.values()].some((key) => Number.isNaN(Number(key)));
  const isRising = heading.ariaSort ? heading.ariaSort === "descending" : isText;
  const collator = new Intl.Collator("en", { numeric: true });
  const compare = (a, b) => (isText ? collator.compare(a, b) : a - b) * (isRising ? 1 : -1);
  // Rows without a figure go last, either way.
  rows.sort((a, b) => !keys.get(a) - !keys.get(b) || compare(keys.get(a), keys.get(b)));
  list();
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.ariaSort = isRising ? "ascending" : "descending";
}

// In up to five classes, each with about as many places.
function colourMap(column) {
  const shades = ["#eff3ff", "#bdd7e7", "#6baed6", "#3182bd", "#08519c"];
  const paths = [...document.querySelectorAll("#map [data-place]")];
  const cellOf = (path) => rowOf.get(+path.dataset.place).cells[column];
  const cells = [...new Set(paths.map(cellOf))].filter((cell) => cell.dataset.key);
  cells.sort((a, b) => a.dataset.key - b.dataset.key);
  const classOf = new Map();
  const classes = shades.map(() => []);
  cells.forEach((cell, rank) => {
    if (!classOf.has(cell.textContent)) classOf.set(cell.textContent, Math.floor((rank * shades.length) / cells.length));
    classes[classOf.get(cell.textContent)].push(cell.textContent);
  });
  for (const path of paths) {
    const text = cellOf(path).textContent;
    path.style.fill = shades[classOf.get(text)] ?? "";
    path.firstChild.textContent = `${page.places[path.dataset.place].name}: ${text || "no figure"}`;
  }
  const keys = classes.map((texts, rank) => {
    const key = made("li", [...new Set([texts[0], texts.at(-1)])].join(" to "));
    key.style.borderColor = shades[rank];
    return key;
  });
  document.getElementById("legend").replaceChildren(...keys.filter((_, rank) => classes[rank].length));
}

const byName = [...rowOf.keys()].filter((at) => at !== lead);
byName.sort((a, b) => page.places[a].name.localeCompare(page.places[b].name));
chooser.append(...[lead, ...byName].map((at) => made("option", page.places[at].name, { value: at })));
chooser.addEventListener("change", () => choose(+chooser.value));
headings.forEach((heading) => heading.addEventListener("click", () => sortBy(heading)));
search.addEventListener("input", list);
showAll.addEventListener("click", () => ((mostRows = Infinity), list()));
document.querySelector("main").addEventListener("click", ({ target }) => {
  if (target.matches("#list tbody button, path[data-place]")) goTo(+target.closest("[data-place]").dataset.place);
  if (target.id === "print") (choose(+chooser.value), print());
});
const mapped = document.querySelector("#map select");
mapped?.addEventListener("change", () => colourMap(+mapped.value));
addEventListener("popstate", showAddress);
addEventListener("pageshow", () => (showAddress(), list(), mapped && colourMap(+mapped.value)));
list();
showAddress();
