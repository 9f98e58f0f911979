// The live view: a card for each camera, and the latest events.

import { get, picture, repeat } from "./api.js";
import { armingSwitch } from "./arming.js";
import { byId, html, showBlob } from "./dom.js";
import { eventRow, HIGHLIGHTS } from "./event.js";
import { link } from "./route.js";
import { cameras, onStatus } from "./status.js";
import { midnight } from "./times.js";

const RECENT = 8;
const STATES = {
  online: { label: "Live", tone: "good" },
  starting: { label: "Starting", tone: "second", notice: "Starting the camera…" },
  offline: { label: "Offline", tone: "bad", notice: "No picture" },
  restarting: { label: "Restarting", tone: "bad", notice: "Restarting the camera…" },
  finished: { label: "Ended", tone: "plain", notice: "The recording has ended." },
};
const WITHHELD = "No picture is shown or recorded until this camera's private zones can be applied.";
let crossings = []; // today's

function chips(camera) {
  const chip = (name, ...figures) => html("span", { class: "chip" }, name, ...figures);
  const figure = (count, word) => [" ", html("b", {}, count.toLocaleString()), ` ${word}`];
  const crossed = (line, direction) =>
    crossings
      .filter((row) => row.camera === camera.name && row.zone === line && row.direction === direction)
      .reduce((sum, row) => sum + row.count, 0);
  return [
    chip("", figure(camera.objects, "in view")),
    ...camera.lines.map((line) =>
      chip(`${line} today:`, figure(crossed(line, "in"), "in,"), figure(crossed(line, "out"), "out")),
    ),
    ...Object.entries(camera.zones).map(([zone, count]) => chip(`${zone}:`, figure(count, "inside"))),
  ];
}

/** A camera's state in a word or two, kept up to date. */
export function cameraPill(name, signal) {
  const pill = html("span", { class: "pill" });
  onStatus(() => {
    const camera = cameras.find((each) => each.name === name);
    if (!camera) return;
    const state = STATES[camera.state];
    pill.textContent = camera.state === "online" ? `Live · ${Math.round(camera.fps)} fps` : state.label;
    pill.dataset.tone = state.tone;
    pill.title = `${camera.dropped} of ${camera.frames + camera.dropped} frames dropped, ${camera.restarts} restarts`;
  }, signal);
  return pill;
}

function cameraCard(name, signal) {
  const image = html("img", {
    alt: `Live picture of ${name}`,
    onclick: () => image.classList.toggle("enlarged"),
  });
  const [notice, figures] = [html("p", { class: "notice" }), html("footer")];
  const invitation = html("a", { href: link("zones", { camera: name }) }, "Draw a line to count visitors");
  onStatus(() => {
    const camera = cameras.find((each) => each.name === name);
    if (!camera) return location.reload(); // it was removed
    const state = STATES[camera.state];
    notice.hidden = !state.notice && !camera.withheld;
    notice.textContent = camera.problem ? `${state.label}: ${camera.problem}` : state.notice;
    if (camera.withheld) {
      notice.textContent = WITHHELD;
      image.removeAttribute("src");
    }
    const counted = chips(camera);
    figures.replaceChildren(...counted, counted.length === 1 && camera.size && !camera.withheld ? invitation : "");
  }, signal);

  let inSight = false;
  const observer = new IntersectionObserver((entries) => (inSight = entries.at(-1).isIntersecting));
  observer.observe(image);
  signal.addEventListener("abort", () => observer.disconnect());
  // One picture at a time: a browser allows too few connections for a stream from each camera.
  const wanted = () =>
    inSight && cameras.some((camera) => camera.name === name && camera.size && !camera.withheld);
  repeat(async () => wanted() && showBlob(image, await picture(name, false, signal)), 0.02, signal);

  const header = html("header", {}, html("h2", {}, name), cameraPill(name, signal), cameras.length > 1 && armingSwitch(name, signal));
  return html(
    "article",
    { class: "card camera" },
    header,
    html("div", { class: "stack" }, image, notice),
    figures,
  );
}

export function showLive(signal) {
  byId("cameras").replaceChildren(...cameras.map(({ name }) => cameraCard(name, signal)));
  let rows = new Map();
  let counted = null;
  const refresh = async () => {
    const { events } = await get("/api/events", { type: HIGHLIGHTS, order: "newest", limit: RECENT }, signal);
    const news = `${events[0]?.id} ${midnight()}`;
    if (news === counted) return;
    rows = new Map(events.map((event) => [event.id, rows.get(event.id) ?? eventRow(event)]));
    byId("recent").replaceChildren(...rows.values());
    crossings = (await get("/api/counts", { type: "cross", since: midnight(), step: 86_400 }, signal)).counts;
    counted = news;
  };
  repeat(refresh, 1, signal);
}
