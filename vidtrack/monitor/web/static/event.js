// One event, in plain words and with its picture.

import { html, icon } from "./dom.js";
import { play } from "./player.js";
import { still } from "./stills.js";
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
  loiter: {
    label: "Loitering",
    icon: "events",
    tone: "bad",
    words: (e) => `In ${e.zone} for ${duration(e.dwell)}`,
  },
  left_behind: { label: "Object left behind", icon: "bag", tone: "bad" },
  wrong_way: { label: "Went the wrong way", icon: "warning", tone: "bad" },
  fall: { label: "Someone fell", icon: "warning", tone: "bad" },
  run: { label: "Someone ran", tone: "second" },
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
const CROSSINGS = { in: { icon: "in", tone: "good" }, out: { icon: "out", tone: "second" } };

export const HIGHLIGHTS = Object.keys(KINDS).filter((type) => !KINDS[type].minor);

export const typeLabel = (type) => KINDS[type]?.label ?? type.replaceAll("_", " ");

export function eventRow(event) {
  const kind = {
    icon: "person",
    tone: "plain",
    glance: 0,
    ...KINDS[event.type],
    ...CROSSINGS[event.direction],
  };
  const title = kind.words?.(event) ?? typeLabel(event.type);
  const [day, time] = [dayName(event.clock), timeOfDay(event.clock)];
  const onclick = () => play({ clips: [event.clip], title, note: `${event.camera} · ${day}, ${time}` });
  return html(
    "button",
    { class: "event", "data-tone": kind.tone, disabled: !event.clip, onclick },
    still(event, kind.glance),
    html(
      "span",
      { class: "words" },
      html("b", {}, title),
      html("small", {}, `${day === "Today" ? "" : `${day}, `}${time} · ${event.camera}`),
    ),
    icon(kind.icon),
  );
}
