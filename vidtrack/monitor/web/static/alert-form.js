// Adding or changing an alert rule, and saying in words what one does.

import { send } from "./api.js";
import { html, icon } from "./dom.js";
import { typeLabel } from "./event.js";
import { choices, field, form, more, pair, tick, unlessUnchanged } from "./forms.js";
import { cameras } from "./status.js";
import { ACTIVITIES, KINDS } from "./visit.js";

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const TYPES = ["cross", "loiter", "left_behind", "fall", "wrong_way", "camera_offline", "camera_online"];
const LISTS = ["cameras", "kinds", "activities", "zones", "types"];
const NEW_RULE = { each: "visit", armed: true };

const same = (names) => [...new Set(names)].map((name) => [name, name]);

export function describe({ kinds, activities, zones, cameras, types, hours, armed, each, notify, webhook, mqtt }) {
  const places = [...(zones ?? []), ...(cameras ?? [])];
  return [
    [kinds?.map((kind) => KINDS[kind][1]).join(" or ") ?? "Anything", activities?.join(" or "), places.length && `at ${places.join(", ")}`].filter(Boolean).join(" "),
    types?.map(typeLabel).join(", "),
    hours?.join(", "),
    armed != null && (armed ? "while armed" : "while disarmed"),
    each === "event" && "each event",
    `to ${[notify?.split(":")[0], webhook && "a webhook", mqtt && "MQTT"].filter(Boolean).join(", ")}`,
  ].filter(Boolean).join(" · ");
}

function daysIn(text) {
  const place = (name) => DAYS.findIndex((day) => name.trim().toLowerCase().startsWith(day.toLowerCase()));
  return (text.trim() || "Mon-Sun").split(",").flatMap((part) => {
    const ends = part.split(/[-\u2013]/).map(place);
    return Array.from({ length: ((ends.at(-1) - ends[0] + 7) % 7) + 1 }, (_, step) => DAYS[(ends[0] + step) % 7]);
  });
}

/** One span of hours, from text such as "Mon-Fri 18:00-08:00". */
function spanRow(text) {
  const times = (text.match(/\d+:\d+/g) ?? ["00:00", "00:00"]).map((time) => time.replace("24:", "00:").padStart(5, "0"));
  const time = (label, value) => field(label, { type: "time", value, required: true });
  const row = html(
    "div",
    { class: "span" },
    choices("On", null, same(DAYS), daysIn(text.replace(/\d.*/, ""))),
    pair(time("From", times[0]), time("Until", times[1])),
    html("button", { type: "button", class: "quiet", "aria-label": "Remove these hours", onclick: () => row.remove() }, icon("close")),
  );
  return row;
}

function spanText(row) {
  const values = (selector) => [...row.querySelectorAll(selector)].map(({ value }) => value);
  const days = values(":checked");
  if (!days.length) throw new Error("choose at least one day for those hours");
  return `${days.length < 7 ? days.join() : ""} ${values("[type=time]").join("-")}`.trim();
}

function select(label, name, options, chosen) {
  const option = ([value, words]) => html("option", { value, selected: value === chosen }, words);
  return html("label", {}, label, html("select", { name }, options.map(option)));
}

export function alertForm(stored, { index, save, remove, cancel, broker }) {
  const rule = stored ?? NEW_RULE;
  const spans = html("div", { class: "spans" }, (rule.hours ?? []).map(spanRow));
  const values = (data) => ({
    name: data.get("name").trim() || null,
    notify: unlessUnchanged(data.get("notify").trim(), rule.notify),
    webhook: unlessUnchanged(data.get("webhook").trim(), rule.webhook),
    mqtt: data.has("mqtt") || null,
    each: data.get("each"),
    ...Object.fromEntries(LISTS.map((name) => [name, data.has(name) ? data.getAll(name) : null])),
    hours: spans.children.length ? [...spans.children].map(spanText) : null,
    armed: JSON.parse(data.get("armed")),
  });
  const test = async (data) => {
    await send("POST", "/api/setup/alerts/test", values(data), { index });
    return "A test was sent.";
  };
  const newTopic = ({ target }) => {
    const letters = [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => "abcdefghjkmnpqrstuvwxyz23456789"[byte % 31]);
    target.form.elements.notify.value = `ntfy://vidtrack-${letters.join("")}`;
  };
  const places = cameras.flatMap((camera) => [...Object.keys(camera.zones), ...camera.lines]);
  const fields = [
    field(
      "Phone, chat or mail address",
      { name: "notify", value: rule.notify, placeholder: "ntfy://your-topic" },
      "For a phone, ",
      html("button", { type: "button", class: "link", onclick: newTopic }, "make up a topic"),
      " and subscribe to it in the ntfy app. Apprise's other addresses work too: tgram://, slack://, discord://, mailtos://.",
    ),
    choices("About", "kinds", Object.entries(KINDS).map(([kind, [, many]]) => [kind, many]), rule.kinds, "none means anything"),
    (cameras.length > 1 || rule.cameras) && choices("On camera", "cameras", same(cameras.map(({ name }) => name)), rule.cameras, "none means all"),
    choices("At", "zones", same(places), rule.zones, "none means anywhere"),
    select("When", "armed", [["true", "While the camera is armed"], ["null", "Armed or not"], ["false", "While it is disarmed"]], `${rule.armed}`),
    spans,
    html("button", { type: "button", class: "link", onclick: () => spans.append(spanRow("18:00-08:00")) }, "+ Only at certain hours"),
    more(
      "More choices",
      !!(rule.activities || rule.types || rule.webhook || rule.mqtt),
      field("Name of this alert", { name: "name", value: rule.name }),
      choices("Doing", "activities", ACTIVITIES, rule.activities, "none means anything"),
      choices("Only if", "types", TYPES.map((type) => [type, typeLabel(type)]), rule.types),
      select("How often", "each", [["visit", "Once for each visit"], ["event", "For each event"]], rule.each),
      field("Webhook", { name: "webhook", value: rule.webhook, placeholder: "https://" }),
      broker && tick("Send to Home Assistant (MQTT)", "mqtt", !!rule.mqtt),
    ),
  ];
  return form(fields, [
    [stored ? "Save alert" : "Add alert", (data) => save(values(data)), "primary"],
    ["Send a test", test],
    ["Cancel", cancel, "quiet"],
    stored && ["Remove", () => (confirm("Remove this alert?") ? remove() : ""), "quiet complaint"],
  ]);
}
