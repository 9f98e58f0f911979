// One event, in plain words and with its picture.

import { html, icon } from "./dom.js";
import { play } from "./player.js";
import { dayName, duration, timeOfDay } from "./times.js";

const RELATIONS = {
  together: "Two moved together",
  approach: "One approached another",
  meet: "Two met",
  part: "Two parted",
  avoid: "One avoided another",
  follow: "One followed another",
};
const KINDS = {
  cross: { label: "Line crossed", words: (e) => `Went ${e.direction} at ${e.line}` },
  enter: { label: "Zone entered", icon: "zone", tone: "good", words: (e) => `Entered ${e.zone}` },
  leave: { label: "Zone left", icon: "zone", words: (e) => `Left ${e.zone} after ${duration(e.dwell)}` },
  loiter: { label: "Loitering", icon: "events", tone: "bad", words: (e) => `In ${e.zone} for ${duration(e.dwell)}` },
  left_behind: { label: "Object left behind", icon: "bag", tone: "bad" },
  new: { label: "Came into view", glance: 0.8 },
  relation: { label: "Relation began", tone: "second", words: (e) => RELATIONS[e.relation] ?? e.relation },
  routine: { label: "Routine recognised", words: (e) => `Routine: ${e.routine}` },
  unusual: { label: "Unusual route", icon: "warning", tone: "bad" },
  camera_offline: { label: "Camera went offline", icon: "warning", tone: "bad", glance: -0.5 },
  camera_online: { label: "Camera is back", icon: "live", tone: "good" },
  exit: { label: "Went out of view", minor: true, glance: -1.5 },
  occlusion: { label: "One hid another", minor: true },
  split: { label: "Moved apart", minor: true },
  identity: { label: "Recognised again", minor: true },
  relation_end: { label: "Relation ended", minor: true, words: (e) => `Ended: ${e.relation}` },
  step: { label: "Step recognised", minor: true, words: (e) => e.step.replaceAll("_", " ") },
};
const RECORDING_LAG = 2000; // ms until a moment can be read back from its clip
const CROSSINGS = { in: { icon: "in", tone: "good" }, out: { icon: "out", tone: "second" } };

export const HIGHLIGHTS = Object.keys(KINDS).filter((type) => !KINDS[type].minor);

export const typeLabel = (type) => KINDS[type]?.label ?? type.replaceAll("_", " ");

/** Enlarge a still around the object that the event is about. */
function closeUp([left, top, width, height]) {
  const zoom = Math.min(2.6, Math.max(1.01, 0.45 / Math.max(width, height)));
  const origin = (centre) => `${100 * Math.min(1, Math.max(0, (centre * zoom - 0.5) / (zoom - 1)))}%`;
  return { scale: zoom, transformOrigin: `${origin(left + width / 2)} ${origin(top + height / 2)}` };
}

/** The event's own moment, once that has been recorded; failing that, the clip's thumbnail. */
function still({ clip, clock, view_box: box }, glance) {
  const thumbnail = `/clips/${clip.name}.jpg`;
  const moment = `${thumbnail}?at=${Math.max(0, clip.offset + glance).toFixed(1)}`;
  const attempts = [moment, `${moment}&again`, thumbnail];
  const image = html("img", { alt: "", loading: "lazy" });
  const attempt = (wait) => attempts.length && setTimeout(() => (image.src = attempts.shift()), wait);
  image.onload = () => Object.assign(image.style, { opacity: 1 }, box && attempts.length ? closeUp(box) : {});
  image.onerror = () => attempt(RECORDING_LAG);
  attempt(Math.min(RECORDING_LAG, new Date(clock) - Date.now() + RECORDING_LAG));
  return image;
}

export function eventRow(event) {
  const kind = { icon: "person", tone: "plain", glance: 0, ...KINDS[event.type], ...CROSSINGS[event.direction] };
  const title = kind.words?.(event) ?? typeLabel(event.type);
  const [day, time] = [dayName(event.clock), timeOfDay(event.clock)];
  const onclick = () => play(event.clip, title, `${event.camera} · ${day}, ${time}`);
  return html(
    "button",
    { class: "event", "data-tone": kind.tone, disabled: !event.clip, onclick },
    html("span", { class: "still" }, event.clip ? [icon("play"), still(event, kind.glance)] : icon("live")),
    html(
      "span",
      { class: "words" },
      html("b", {}, title),
      html("small", {}, `${day === "Today" ? "" : `${day}, `}${time} · ${event.camera}`),
    ),
    icon(kind.icon),
  );
}
