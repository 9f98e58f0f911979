// The first view: a day's visits as pictures, under a timeline of its hours.

import { get, repeat } from "./api.js";
import { byId, html, offer } from "./dom.js";
import { bind, changed, chosen, go } from "./route.js";
import { showSearch } from "./search.js";
import { offerPlaces } from "./status.js";
import { dayName, hourName, isoDay, midnight } from "./times.js";
import { ACTIVITIES, KINDS, mark, onMarked, visitCard } from "./visit.js";

const AT_ONCE = 60; // cards
const FEW = 20; // cards need no headings
const PAGE = 1000;
const SHOWN = { new: { seen: false }, kept: { kept: true } };
const form = byId("visit-filters");

const hourOf = (visit) => new Date(visit.clock).getHours();

function chosenDay() {
  const day = new Date(`${chosen().day}T00:00`);
  return isNaN(day) ? midnight() : day;
}

function drawHeading(day, visits) {
  const { show } = chosen();
  const unseen = visits.filter(({ seen }) => !seen).length;
  const count = `${visits.length.toLocaleString()} visit${visits.length === 1 ? "" : "s"}`;
  byId("day-title").textContent = show === "kept" ? "Kept for ever" : dayName(day);
  byId("day-count").textContent = unseen ? `${count}, ${unseen.toLocaleString()} new` : count;
  byId("all-seen").hidden = !unseen;
  byId("days").hidden = byId("hours").hidden = show === "kept";
}

function drawHours(visits) {
  const hours = Array.from({ length: 24 }, (_, hour) => visits.filter((visit) => hourOf(visit) === hour));
  const most = Math.max(3, ...hours.map(({ length }) => length));
  const part = (tone, { length }) =>
    html("i", { "data-tone": tone, style: { height: `${(100 * length) / most}%` } });
  const column = (within, hour) => {
    const current = `${hour}` === chosen().hour;
    const title = `${hourName(hour)}: ${within.length} visit${within.length === 1 ? "" : "s"}`;
    return html(
      "a",
      { href: changed({ hour: current ? null : hour, visit: null }), title, "aria-label": title, "aria-current": current && "true" },
      part("second", within.filter(({ seen }) => !seen)),
      part("good", within.filter(({ seen }) => seen)),
      hour % 3 === 0 && html("span", {}, hourName(hour)),
    );
  };
  byId("hours").replaceChildren(...hours.map(column));
}

/** Newest first, in groups of an hour. Cards that have not changed are used again, with their pictures. */
function drawCards(visits, cards) {
  const groups = new Map();
  for (const visit of visits) {
    const title = chosen().show === "kept" ? dayName(visit.clock) : visits.length > FEW && hourName(hourOf(visit));
    const state = JSON.stringify(visit);
    if (cards.get(visit.id)?.state !== state) cards.set(visit.id, { state, card: visitCard(visit) });
    groups.set(title, [...(groups.get(title) ?? []), cards.get(visit.id).card]);
  }
  const group = ([title, within]) => [title ? html("h2", {}, title) : "", html("div", { class: "visit-grid" }, within)];
  byId("visits").replaceChildren(...[...groups].flatMap(group));
}

async function offerFilters(signal) {
  await offerPlaces(form.elements, signal);
  offer(form.elements.kind, [["", "Anything"], ...Object.entries(KINDS).map(([kind, [, many]]) => [kind, many])]);
  offer(form.elements.activity, [["", "Doing anything"], ...ACTIVITIES]);
  bind(form);
}

export function showVisits(signal) {
  const { camera, kind, zone, activity, through, show, hour } = chosen();
  const day = chosenDay();
  const span = show === "kept" ? {} : { since: day, until: midnight(1, day) };
  const filters = { camera, kind, zone, activity, through, ...SHOWN[show], ...span, limit: PAGE };
  const [visits, cards] = [new Map(), new Map()];
  let [room, cursor, drawn] = [AT_ONCE, 0, null];

  const draw = () => {
    const all = [...visits.values()].sort((a, b) => b.id - a.id);
    const listed = all.filter((visit) => hour == null || `${hourOf(visit)}` === hour);
    const filtered = camera || kind || zone || activity || through || show || hour;
    byId("visits").dataset.empty = filtered ? "No visits match." : "No visits on this day. They appear here as they happen.";
    drawHeading(day, all);
    drawHours(all);
    drawCards(listed.slice(0, room), cards);
    byId("more-visits").hidden = listed.length <= room;
  };
  const refresh = async () => {
    if (+chosenDay() !== +day) return location.reload(); // the page was left open past midnight
    // An open visit may yet change, or come to match the filters, so each look starts before the oldest.
    const { visits: open } = await get("/api/visits", { open: true, limit: 1 }, signal);
    const fresh = [];
    let page = { next: cursor };
    do {
      page = await get("/api/visits", { ...filters, cursor: page.next }, signal);
      fresh.push(...page.visits);
    } while (page.visits.length === PAGE);
    fresh.forEach((visit) => visits.set(visit.id, visit));
    const unsettled = open[0] ?? fresh.find((visit) => visit.open);
    cursor = unsettled ? unsettled.id - 1 : (fresh.at(-1)?.id ?? cursor);
    if (drawn !== (drawn = JSON.stringify(fresh))) draw();
  };

  onMarked(({ ids, ...marks }) => {
    ids.forEach((id) => visits.has(id) && Object.assign(visits.get(id), marks));
    draw();
  }, signal);
  byId("more-visits").onclick = () => draw((room += AT_ONCE));
  byId("all-seen").onclick = () => mark([...visits.values()].filter(({ seen }) => !seen).map(({ id }) => id), { seen: true });
  const toDay = (date) => go({ day: +date === +midnight() ? null : isoDay(date), hour: null });
  byId("day-before").onclick = () => toDay(midnight(-1, day));
  Object.assign(byId("day-after"), { disabled: day >= midnight(), onclick: () => toDay(midnight(1, day)) });
  Object.assign(byId("day"), {
    value: isoDay(day),
    max: isoDay(midnight()),
    onchange: ({ target }) => target.value && go({ day: target.value, hour: null }),
  });
  offerFilters(signal).catch(console.warn);
  showSearch(signal);
  repeat(refresh, 2, signal);
}
