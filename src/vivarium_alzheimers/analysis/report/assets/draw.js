// Draws each .chart from `figures`, with its tooltips and its table, and keeps tables in view.
const figures = JSON.parse(document.getElementById("figures").textContent);
const MAGNITUDES = [[1e12, " trillion"], [1e9, " billion"], [1e6, " million"], [1, ""]];

function inWords(value, digits = 3) {
  value = Number(value.toPrecision(digits));
  const [size, word] = MAGNITUDES.find(([size]) => Math.abs(value) >= size) ?? [1, ""];
  const options = { maximumSignificantDigits: digits, minimumSignificantDigits: word ? digits : 1 };
  return (value / size).toLocaleString("en", options) + word;
}

function layoutOf(figure) {
  const axis = { automargin: true, fixedrange: true, gridcolor: "#e6e6e6", zerolinecolor: "#777" };
  return {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c1c1c" },
    margin: { l: 10, r: 14, t: 8, b: 10 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { bgcolor: "white", font: { color: "#1c1c1c" } },
    ...figure.layout,
    xaxis: { ...axis, showgrid: false, zeroline: false, ticks: "outside", ...figure.layout.xaxis },
    yaxis: { ...axis, rangemode: "tozero", ticklabelstandoff: 4, tickformat: ",~r", ...figure.layout.yaxis },
  };
}

const escaped = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;");
const unescaped = (text) => String(text).replace(/&lt;/g, "<").replace(/&gt;/g, ">").replace(/&amp;/g, "&");
const isSeries = (trace) => trace.y && trace.hoverinfo !== "skip";

// Each point's figure, and its limits if the chart has any.
function pointsOf(figure, trace) {
  const { size = 1, x_size: xSize } = figure.layout.meta ?? {};
  const band = figure.data.find((other) => other.fill && other.legendgroup === trace.legendgroup);
  const words = (value) => inWords(value * size, 4);
  if (trace.orientation === "h") {
    const ends = trace.x.map((x) => (x === null ? "" : words(trace.base + x)));
    return ends.map((value, at) => ({ x: unescaped(trace.y[at]), value, limits: "" }));
  }
  return trace.y.map((y, at) => {
    let limits = band ? [band.y.at(-1 - at), band.y[at]] : [null];
    const { array, arrayminus } = trace.error_y ?? {};
    if (array?.[at] != null) limits = [y - arrayminus[at], y + array[at]];
    return {
      x: xSize ? inWords(trace.x[at] * xSize, 4) : unescaped(trace.x[at]),
      value: y === null ? "" : words(y),
      limits: limits.includes(null) ? "" : limits.map(words).join(" to "),
    };
  });
}

function withTooltips(figure) {
  const { unit = figure.unit ?? "", x_unit: xUnit } = figure.layout.meta ?? {};
  const isUnified = figure.layout.hovermode === "x unified";
  const last = figure.data.findLast(isSeries);
  return figure.data.map((trace) => {
    if (!isSeries(trace)) return trace;
    const hovertext = pointsOf(figure, trace).map(({ x, value, limits }) => {
      const lines = [`${unescaped(trace.name ?? "")}: ${value}`, limits && `95% interval ${limits}`];
      if (!isUnified || trace === last) lines.push(...(unit.match(/.{1,36}(\s|$)/g) ?? []));
      if (!isUnified) lines.unshift(xUnit ? `${xUnit}: ${x}` : x);
      return lines.filter(Boolean).map(escaped).join("<br>");
    });
    return { ...trace, hovertext, hovertemplate: "%{hovertext}<extra></extra>" };
  });
}

function tableOf(figure) {
  const element = (tag, text, more) => Object.assign(document.createElement(tag), { textContent: text }, more);
  const { unit = figure.unit ?? "", x_unit: xUnit } = figure.layout.meta ?? {};
  const series = figure.data.filter(isSeries);
  const rows = new Map();
  series.forEach((trace, column) =>
    pointsOf(figure, trace).forEach((point, at) => {
      const key = xUnit ? `${column} ${at}` : point.x;
      if (!rows.has(key)) rows.set(key, { label: point.x, cells: [] });
      rows.get(key).cells[column] = point;
    }),
  );
  const table = element("table", "", { className: "figures fits" });
  table.createCaption().textContent = unit;
  const corner = element("td", xUnit ?? unescaped(figure.layout.xaxis?.title?.text ?? ""));
  const headings = series.map((trace) => element("th", unescaped(trace.name ?? ""), { scope: "col" }));
  table.createTHead().insertRow().append(corner, ...headings);
  const body = table.createTBody();
  for (const { label, cells } of rows.values()) {
    const row = body.insertRow();
    row.append(element("th", label, { scope: "row" }));
    series.forEach((_, column) => {
      const { value = "", limits = "" } = cells[column] ?? {};
      row.appendChild(element("td", value)).append(...(limits ? [element("small", limits)] : []));
    });
  }
  return table;
}

function offerTable(place, figure) {
  place.parentElement.querySelector(".chart-table")?.remove();
  const details = Object.assign(document.createElement("details"), { className: "chart-table" });
  details.append(Object.assign(document.createElement("summary"), { textContent: "Table" }));
  const fill = () => (details.append(tableOf(figure)), fitTables());
  details.addEventListener("toggle", fill, { once: true });
  place.after(details);
}

// A table that is wider than its place is set row by row, with each cell under its heading.
function fitTables() {
  for (const table of document.querySelectorAll("table.fits")) {
    table.classList.remove("stacked");
    if (table.offsetWidth <= table.parentElement.clientWidth) continue;
    const headings = [...table.tHead.rows[0].cells].map((cell) => cell.innerText);
    table.querySelectorAll("tbody td").forEach((cell) => (cell.dataset.heading = headings[cell.cellIndex] ?? ""));
    table.classList.add("stacked");
  }
}

function draw(size) {
  document.querySelectorAll(".chart").forEach((place, position) => {
    const figure = figures[position];
    const options = { displayModeBar: false, responsive: !size };
    Plotly.newPlot(place, withTooltips(figure), { ...layoutOf(figure), ...size }, options);
    offerTable(place, figure);
  });
  fitTables();
}

draw();
addEventListener("resize", fitTables);
addEventListener("toggle", fitTables, true);
addEventListener("beforeprint", () => draw({ width: 330, height: 280 }));
addEventListener("afterprint", () => draw());
