// Draws the charts that parts.py describes, with Chart.js.
"use strict";

const LOCALE = document.documentElement.lang === "id" ? "id-ID" : "en-US";
const PRINT_WIDTH = 690;
const MOST_NAMED = 600; // points; beyond that only the tooltip names them

Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.color = "#3d4450";
Chart.defaults.borderColor = "#e6e9ee";

function formatted(value, options = {}) {
  const notation = Math.abs(value) >= 1e13 ? "scientific" : "standard";
  return new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 6, notation, ...options })
    .format(value + 0).replace("-", "−");
}

function datasetsOf(series, index) {
  const { label, colour, kind } = series;
  const points = (ys) => ys.map((y, i) => ({ x: series.x[i], y, name: series.names[i] }));
  const common = { label, borderColor: colour, backgroundColor: colour, order: -index, index };
  if (kind === "bars") return [{ ...common, data: series.y, pointStyle: "rect" }];
  if (kind === "points") {
    const pointRadius = series.y.length > 100 ? 2.5 : series.marker === "triangle" ? 6 : 4;
    return [{ ...common, data: points(series.y), pointRadius, pointHitRadius: 8, pointStyle: series.marker, clip: 8 }];
  }
  const line = { ...common, showLine: true, pointRadius: 0, pointHitRadius: 8 };
  if (kind === "line") {
    return [{ ...line, data: points(series.y), borderWidth: 2.25, borderDash: series.dash, pointStyle: "line" }];
  }
  const band = { ...line, borderWidth: 0, backgroundColor: colour + "2b", pointStyle: "rect" };
  return [{ ...band, data: points(series.y), fill: "+1" }, { ...band, data: points(series.upper), unlisted: true }];
}

function scalesOf(spec, width) {
  const titled = (text) => ({ display: Boolean(text), text });
  const shown = (value) => (spec.kind === "pyramid" ? Math.abs(value) : value);
  const numbers = (text, range) => ({
    type: "linear", title: titled(text), min: range?.[0], max: range?.[1],
    grid: { color: (line) => (line.tick?.value === 0 ? "#9aa1ac" : "#e6e9ee") },
    ticks: {
      includeBounds: false, maxRotation: 0, maxTicksLimit: 9,
      callback: (value) => formatted(shown(value), width < 480 && Math.abs(value) >= 1e6 && Math.abs(value) < 1e13
        ? { notation: "compact", maximumFractionDigits: 3 } : {}),
    },
  });
  const categories = (text) => ({ type: "category", title: titled(text), grid: { display: false }, ticks: {} });
  if (spec.kind === "columns") return { x: categories(spec.x_title), y: numbers(spec.y_title, spec.y_range) };
  const x = numbers(spec.x_title, spec.x_range);
  if (spec.kind === "xy") {
    if (spec.whole_x) {
      const all = spec.series.flatMap((series) => series.x);
      const margin = Math.min(...all) === 0 ? 0 : 1;
      Object.assign(x, { min: Math.min(...all) - margin, max: Math.max(...all) + margin });
      Object.assign(x.ticks, { precision: 0, callback: String });
    }
    return { x, y: numbers(spec.y_title, spec.y_range) };
  }
  const y = { ...categories(spec.y_title), stacked: true, reverse: spec.kind === "pyramid" };
  y.ticks = { autoSkip: spec.kind === "pyramid" && spec.categories.length > 26, font: { size: 11 } };
  if (spec.kind === "rows") { // long names keep both ends, and leave the bars half the width
    const half = Math.floor(width / 26);
    y.afterFit = (scale) => { scale.width = Math.min(scale.width + 4, width * 0.55); };
    y.ticks.callback = (i) => {
      const name = spec.categories[i];
      return name.length > 2 * half ? `${name.slice(0, half - 1)}…${name.slice(-half)}` : name;
    };
  }
  return { x: { ...x, stacked: true }, y };
}

function tooltipOf(spec) {
  if (spec.kind !== "xy") {
    const value = (item) => formatted(spec.kind === "pyramid" ? Math.abs(item.raw) : item.raw);
    return { label: (item) => `${item.dataset.label} ${value(item)}` };
  }
  const x = (item) => (spec.whole_x ? item.raw.x : formatted(item.raw.x));
  return {
    title: ([item]) => item.raw.name ?? item.dataset.label,
    label: (item) => [`${spec.x_title}: ${x(item)}`, `${spec.y_title}: ${formatted(item.raw.y)}`],
  };
}

function heightOf(spec, width) {
  if (spec.kind === "rows") return 90 + 20 * spec.categories.length;
  if (spec.kind === "pyramid") return Math.max(300, 90 + 15 * Math.min(spec.categories.length, 26));
  return spec.square ? Math.min(width + 20, 400) : Math.max(290, Math.min(width * 0.42, 380));
}

function legendItems(chart) {
  return Chart.defaults.plugins.legend.labels.generateLabels(chart)
    .map((item) => ({ item, dataset: chart.data.datasets[item.datasetIndex] }))
    .filter(({ dataset }) => dataset.label && !dataset.unlisted)
    .sort((a, b) => a.dataset.index - b.dataset.index)
    .map(({ item, dataset }) => ({ ...item, lineDash: dataset.borderDash ?? [], lineWidth: dataset.borderWidth ?? 0 }));
}

// Widen the shorter axis until a unit is as long on both, so that a circle is round.
function makeSquare(chart, spec) {
  for (let round = 0; round < 2; round++) {
    const ratio = chart.chartArea.width / chart.chartArea.height;
    for (const [axis, stretch] of [["x", Math.max(ratio, 1)], ["y", Math.max(1 / ratio, 1)]]) {
      Object.assign(chart.options.scales[axis], { min: spec.x_range[0] * stretch, max: spec.x_range[1] * stretch });
    }
    chart.update();
  }
}

// Names stand beside their points wherever they cover no other name or point.
const pointNames = {
  id: "pointNames",
  afterDatasetsDraw(chart) {
    const { ctx, chartArea: area } = chart;
    const points = chart.data.datasets.flatMap((dataset, i) => chart.getDatasetMeta(i).data
      .map(({ x, y }, j) => ({ x, y, name: dataset.data[j]?.name }))).filter(({ name }) => name);
    if (points.length > MOST_NAMED) return;
    const taken = points.map(({ x, y }) => [x - 4, x + 4, y]);
    ctx.save();
    Object.assign(ctx, { font: `11px ${Chart.defaults.font.family}`, fillStyle: "#566070", textBaseline: "middle" });
    for (const { x, y, name } of points) {
      const width = ctx.measureText(name).width;
      const free = (left) => left > area.left && left + width < area.right
        && !taken.some(([from, to, level]) => Math.abs(level - y) < 11 && left < to && left + width > from);
      const left = [x + 8, x - 8 - width].find(free);
      if (left === undefined) continue;
      taken.push([left - 4, left + width + 4, y]);
      ctx.fillText(name, left, y);
    }
    ctx.restore();
  },
};

function drawChart(figure, printing) {
  const spec = JSON.parse(figure.querySelector("script").textContent);
  const plot = figure.querySelector(".plot");
  const share = spec.kind === "pyramid" ? 3 : spec.square ? 1.6 : 1;
  const width = Math.floor(printing ? PRINT_WIDTH / share : plot.clientWidth);
  if (plot.firstChild && Chart.getChart(plot.firstChild).width === width) return;
  eraseChart(figure);
  const canvas = Object.assign(document.createElement("canvas"), { width, height: heightOf(spec, width) });
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", spec.title);
  plot.append(canvas);
  const datasets = spec.series.flatMap(datasetsOf);
  const chart = new Chart(canvas, {
    type: spec.kind === "xy" ? "scatter" : "bar",
    data: { labels: spec.categories, datasets: spec.kind === "xy" ? datasets : datasets.map((d) => ({ ...d, order: 0 })) },
    plugins: [pointNames],
    options: {
      responsive: false, animation: false, locale: LOCALE, devicePixelRatio: printing ? 3 : Math.max(devicePixelRatio, 2),
      indexAxis: spec.kind === "rows" || spec.kind === "pyramid" ? "y" : "x",
      datasets: { bar: spec.kind === "pyramid" ? { categoryPercentage: 1, barPercentage: 0.9 } : {} },
      layout: { padding: { top: 4, right: 8 } },
      scales: scalesOf(spec, width),
      plugins: {
        legend: {
          display: spec.series.some((series) => series.label), position: "bottom", onClick: null,
          labels: { usePointStyle: true, boxHeight: 7, padding: 14, generateLabels: legendItems },
        },
        tooltip: { callbacks: tooltipOf(spec) },
      },
    },
  });
  if (spec.square) makeSquare(chart, spec);
}

function eraseChart(figure) {
  const canvas = figure.querySelector("canvas");
  if (canvas) Chart.getChart(canvas).destroy();
  canvas?.remove();
}
