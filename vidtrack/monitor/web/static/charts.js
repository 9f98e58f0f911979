// The bar chart and the heat map.

import { html } from "./dom.js";

const RULES = 4;
const LABEL_WIDTH = 72;
const HEAT_COLOURS = [
  [59, 111, 224],
  [47, 208, 160],
  [255, 225, 77],
  [240, 64, 44],
];
const HEAT_DETAIL = 6; // pixels to a cell
const HEAT_SPREAD = 0.8; // cells

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 1)));
  return [1, 2, 3, 5, 10].map((digit) => digit * power).find((step) => step >= least);
}

export function drawBars(chart, columns, series) {
  const step = roundStep(Math.max(...columns.flatMap(({ values }) => values)) / RULES);
  const share = (value) => `${(100 * value) / (step * RULES)}%`;
  const labelEvery = Math.ceil((columns.length * LABEL_WIDTH) / chart.clientWidth);
  const rule = (_, n) =>
    html(
      "div",
      { class: "rule", style: { bottom: share(n * step) } },
      html("span", {}, (n * step).toLocaleString()),
    );
  const column = ({ label, values }, index) => {
    const title = `${label}: ${values.map((value, n) => `${value} ${series[n].label}`).join(", ")}`;
    const bars = values.map((value, n) =>
      html("i", { "data-tone": series[n].tone, style: { height: share(value) } }),
    );
    const attributes = { class: "column", title, role: "img", "aria-label": title };
    return html("div", attributes, bars, index % labelEvery === 0 && html("span", {}, label));
  };
  chart.replaceChildren(...Array.from({ length: RULES + 1 }, rule), ...columns.map(column));
}

function heatColour(level) {
  const place = level * (HEAT_COLOURS.length - 1);
  const [low, high] = [HEAT_COLOURS[Math.floor(place)], HEAT_COLOURS[Math.ceil(place)]];
  return [...low.map((value, n) => value + (high[n] - value) * (place % 1)), 215 * Math.min(1, 3 * level)];
}

/** Each row enlarged with a bell curve, and the grid turned on its side: twice makes it smooth both ways. */
function spreadAndTurn(grid) {
  return Array.from({ length: grid[0].length * HEAT_DETAIL }, (_, pixel) => {
    const weights = grid[0].map((_, cell) =>
      Math.exp(-0.5 * (((pixel + 0.5) / HEAT_DETAIL - cell - 0.5) / HEAT_SPREAD) ** 2),
    );
    return grid.map((row) => row.reduce((sum, value, cell) => sum + value * weights[cell], 0));
  });
}

export function drawHeat(canvas, seconds) {
  const smooth = spreadAndTurn(spreadAndTurn(seconds));
  const most = Math.max(...smooth.map((row) => Math.max(...row))) || 1;
  // The root keeps the paths visible beside a place where somebody stands all day.
  const pixels = smooth.flat().flatMap((value) => heatColour(Math.sqrt(value / most)));
  Object.assign(canvas, { width: smooth[0].length, height: smooth.length });
  canvas.getContext("2d").putImageData(new ImageData(Uint8ClampedArray.from(pixels), canvas.width), 0, 0);
}
