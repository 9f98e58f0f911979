// The counts view: totals, a chart of the chosen one over time, and the heat map.

import { get, picture, repeat } from "./api.js";
import { drawBars, drawHeat } from "./charts.js";
import { byId, html, offer, showBlob } from "./dom.js";
import { bind } from "./route.js";
import { cameraOptions, cameras } from "./status.js";
import { midnight, RANGES } from "./times.js";

const HOUR = 3600_000;
const form = byId("count-filters");
const fields = form.elements;
let chosen = 0;

/** What can be counted at a camera. A series takes the rows that agree with all of its `match`. */
function subjects(camera, rows) {
  const names = (type, present) => [
    ...new Set([...present, ...rows.filter((row) => row.type === type).map((row) => row.zone)]),
  ];
  const way = (zone, direction, tone) => ({
    label: direction,
    tone,
    match: { type: "cross", zone, direction },
  });
  const single = (name, label, match) => ({ name, series: [{ label, tone: "good", match }] });
  return [
    ...names("cross", camera.lines).map((name) => ({
      name,
      series: [way(name, "in", "good"), way(name, "out", "second")],
    })),
    ...names("enter", Object.keys(camera.zones)).map((zone) =>
      single(zone, "entered", { type: "enter", zone }),
    ),
    single("Whole view", "appeared", { type: "new" }),
  ];
}

function total(rows, { match }) {
  const agrees = (row) => Object.entries(match).every(([key, value]) => row[key] === value);
  return rows.filter(agrees).reduce((sum, row) => sum + row.count, 0);
}

/** Hours for one day, days for more. Days are put together from hours, because they differ in length. */
function periods({ since, until }) {
  const hourly = until - since < 30 * HOUR;
  const format = hourly ? { hour: "numeric" } : { day: "numeric", month: "short" };
  const found = [];
  for (let start = since; start < until; start = found.at(-1).end) {
    const end = hourly ? new Date(+start + HOUR) : midnight(1, start);
    found.push({ start, end, label: start.toLocaleString([], format) });
  }
  return found;
}

function drawChart({ name, series }, rows, range) {
  const columns = periods(range).map(({ start, end, label }) => {
    const within = rows.filter((row) => row.start >= start && row.start < end);
    return { label, values: series.map((each) => total(within, each)) };
  });
  const sum = ({ values }) => values.reduce((a, b) => a + b);
  const busiest = columns.reduce((a, b) => (sum(b) > sum(a) ? b : a));
  byId("chart-title").textContent = name;
  byId("legend").replaceChildren(
    ...series.map(({ label, tone }) => html("span", { class: "pill", "data-tone": tone }, label)),
  );
  byId("busiest").textContent = sum(busiest)
    ? `Busiest: ${busiest.label}`
    : "Nothing was counted in this time.";
  drawBars(byId("chart"), columns, series);
}

function draw(all, rows, range) {
  chosen = Math.min(chosen, all.length - 1);
  const figure = (each) =>
    html(
      "span",
      { "data-tone": each.tone },
      html("b", {}, total(rows, each).toLocaleString()),
      ` ${each.label}`,
    );
  const tile = ({ name, series }, index) => {
    const onclick = () => {
      chosen = index;
      draw(all, rows, range);
      byId("totals").children[index].focus();
    };
    const attributes = { class: "total", "aria-pressed": `${index === chosen}`, onclick };
    return html(
      "button",
      attributes,
      html("span", {}, name),
      html("span", { class: "figures" }, series.map(figure)),
    );
  };
  byId("totals").replaceChildren(...all.map(tile));
  drawChart(all[chosen], rows, range);
}

async function refresh(signal) {
  const camera = cameras.find(({ name }) => name === fields.camera.value);
  const rangeName = fields.range.value;
  const range = RANGES[rangeName]();
  const filters = { camera: camera.name, ...range };
  const [{ counts }, { seconds }, background] = await Promise.all([
    get("/api/counts", { ...filters, type: ["cross", "enter", "new"] }, signal),
    get("/api/heat", filters, signal),
    camera.size && picture(camera.name, true, signal).catch(() => null),
  ]);
  if (camera.name !== fields.camera.value || rangeName !== fields.range.value) return;
  const rows = counts.map((row) => ({ ...row, start: new Date(row.start) }));
  draw(subjects(camera, rows), rows, range);
  drawHeat(byId("heat"), seconds);
  if (background) await showBlob(byId("heat-picture"), background);
  else byId("heat-picture").removeAttribute("src");
}

export function showCounts(signal) {
  offer(fields.camera, cameraOptions());
  offer(
    fields.range,
    Object.keys(RANGES).map((range) => [range, range]),
  );
  bind(form);
  repeat(() => refresh(signal), 10, signal);
}
