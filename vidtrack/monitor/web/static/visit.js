// One visit: in words, as a card, and opened in the player.

import { get, send } from "./api.js";
import { byId, capital, html, icon } from "./dom.js";
import { play, stop } from "./player.js";
import { changed, chosen, go, link } from "./route.js";
import { closeUp } from "./stills.js";
import { dayName, duration, minuteOfDay, timeOfDay } from "./times.js";

export const KINDS = {
  person: ["Person", "People"],
  vehicle: ["Vehicle", "Vehicles"],
  other: ["Something else", "Other things"],
};
export const ACTIVITIES = ["standing", "walking", "running", "stopped", "moving"].map((name) => [name, capital(name)]);
const NOTABLE = { loiter: "Lingered", left_behind: "Left something", fall: "Fell", wrong_way: "Wrong way", run: "Ran" };
const MOST_LISTED = 12; // objects
const marks = new EventTarget();
let opened = null;

export const onMarked = (listener, signal) =>
  marks.addEventListener("marked", ({ detail }) => listener(detail), { signal });

export async function mark(ids, flags) {
  await send("PATCH", "/api/visits", { ids, ...flags });
  marks.dispatchEvent(new CustomEvent("marked", { detail: { ids, ...flags } }));
}

/** "2 people, vehicle", by the most in view at once. What is of no known kind is named only when there is nothing else. */
function title({ objects }) {
  const counted = (kind) => {
    const most = Math.max(0, ...objects.filter((object) => object.kind === kind).map(({ at_once }) => at_once));
    return most && (most > 1 ? `${most} ${KINDS[kind][1]}` : KINDS[kind][0]).toLowerCase();
  };
  return capital(["person", "vehicle"].map(counted).filter(Boolean).join(", ") || "movement");
}

export function visitCard(visit) {
  const { id, camera, clock, seconds, open, seen, kept, zones, types, passes } = visit;
  // An open visit's picture may improve, and its box tells when.
  const src = visit.picture && `${visit.picture}${open ? `?${visit.view_box}` : ""}`;
  const image = src && html("img", { src, alt: "", loading: "lazy", style: visit.view_box ? closeUp(visit.view_box, 1.8) : {} });
  const badge = (tone, ...words) => html("span", { class: "badge", "data-tone": tone }, words);
  const badges = [
    open ? badge("bad", "Now") : !seen && badge("second", "New"),
    kept && badge("good", icon("star"), "Kept"),
    ...types.filter((type) => NOTABLE[type]).map((type) => badge("plain", NOTABLE[type])),
  ];
  const times = passes?.slice(0, 3).map((pass) => timeOfDay(pass.clock)).join(", ");
  const where = passes ? `Here at ${times}${passes.length > 3 ? "…" : ""}` : [camera, ...zones].join(" · ");
  return html(
    "a",
    { class: "card visit", href: changed({ visit: id }), "data-seen": `${seen}` },
    html("span", { class: "picture" }, image || icon("live"), html("span", { class: "badges" }, badges), html("small", {}, duration(seconds))),
    html("span", { class: "words" }, html("b", {}, title(visit)), html("time", {}, minuteOfDay(clock)), html("small", {}, where)),
  );
}

function objectLine({ track, kind, label, activities, zones }) {
  const name = `${capital(label ?? (kind && kind !== "other" ? kind : "object"))} ${track}`;
  const facts = [activities.join(", "), zones.length && `at ${zones.join(", ")}`].filter(Boolean);
  return html("li", { class: "chip" }, html("b", {}, name), facts.length ? ` ${facts.join(" ")}` : "");
}

function details(visit) {
  const label = () => [icon("star"), visit.kept ? "Kept for ever" : "Keep for ever"];
  const onclick = async () => {
    await mark([visit.id], { kept: !visit.kept });
    visit.kept = !visit.kept;
    keep.setAttribute("aria-pressed", visit.kept);
    keep.replaceChildren(...label());
  };
  const keep = html("button", { "aria-pressed": `${visit.kept}`, onclick }, label());
  const began = +new Date(visit.clock);
  const span = { range: "custom", since: new Date(began - 2000), until: new Date(began + 1000 * visit.seconds + 5000) };
  const more = visit.objects.length - MOST_LISTED;
  return [
    html("ul", {}, visit.objects.slice(0, MOST_LISTED).map(objectLine), more > 0 && html("li", { class: "chip" }, `and ${more} more`)),
    keep,
    html("a", { class: "button", href: link("events", { camera: visit.camera, type: "all", ...span }) }, icon("events"), "Its events"),
  ];
}

/** Open the visit that the address names, or close the one that it no longer does. */
export async function openVisit(id) {
  if (id === opened) return;
  if (opened) stop();
  if (!(opened = id)) return;
  const onclose = () => chosen().visit === id && go({ visit: null });
  try {
    const visit = await get(`/api/visits/${encodeURIComponent(id)}`);
    if (opened !== id) return;
    const note = `${visit.camera} · ${dayName(visit.clock)}, ${timeOfDay(visit.clock)} · ${duration(visit.seconds)}`;
    play({ clips: visit.clips, seconds: visit.seconds, poster: visit.picture, title: title(visit), note, details: details(visit), onclose });
    if (!visit.seen) await mark([visit.id], { seen: true });
  } catch (error) {
    if (!byId("player").open) play({ clips: [], title: "Visit", note: capital(error.message), onclose });
  }
}
