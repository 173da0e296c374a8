const figures = JSON.parse(document.getElementById("figures").textContent);
const places = document.querySelectorAll(".chart");

function layoutOf(figure) {
  const axis = { automargin: true, fixedrange: true, gridcolor: "#e6e6e6", zerolinecolor: "#777" };
  return {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c1c1c" },
    margin: { l: 10, r: 14, t: 8, b: 10 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    ...figure.layout,
    xaxis: { ...axis, showgrid: false, zeroline: false, ticks: "outside", ...figure.layout.xaxis },
    yaxis: { ...axis, rangemode: "tozero", ticklabelstandoff: 4, tickformat: ",~r", ...figure.layout.yaxis },
  };
}

function draw(size) {
  places.forEach((place, position) => {
    const figure = figures[position];
    const options = { displayModeBar: false, responsive: !size };
    Plotly.newPlot(place, figure.data, { ...layoutOf(figure), ...size }, options);
  });
}

draw();
addEventListener("beforeprint", () => draw({ width: 330, height: 280 }));
addEventListener("afterprint", () => draw());
