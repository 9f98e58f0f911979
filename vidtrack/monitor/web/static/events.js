// The events view: newest first, in groups of an hour.

import { address, follow, get } from "./api.js";
import { byId, html, offer } from "./dom.js";
import { eventRow, HIGHLIGHTS, typeLabel } from "./event.js";
import { bind, chosen, go } from "./route.js";
import { offerPlaces } from "./status.js";
import { dayName, isoLocal, RANGES } from "./times.js";

const PAGE = 48;
const MOST_ROWS = 2000; // a page left open must not grow for ever
const TYPES = { "": HIGHLIGHTS, all: null };
const form = byId("event-filters");
const fields = form.elements;
const timeline = byId("timeline");
let listing = new AbortController();

function chosenFilters() {
  const { camera, zone, type = "", range, since, until } = chosen();
  const span = range === "custom" ? { since, until } : RANGES[range]?.();
  return { camera, zone, type: type in TYPES ? TYPES[type] : type, ...span };
}

function add(event, where) {
  const hour = new Date(event.clock).toLocaleTimeString([], { hour: "numeric" });
  const title = `${dayName(event.clock)}, ${hour}`;
  let group = where === "prepend" ? timeline.firstChild : timeline.lastChild;
  if (group?.firstChild.textContent !== title) {
    group = html("div", {}, html("h2", {}, title), html("div", { class: "event-list" }));
    timeline[where](group);
  }
  group.lastChild[where](eventRow(event));
}

async function list() {
  listing.abort();
  const { signal } = (listing = new AbortController());
  const filters = chosenFilters();
  form.querySelectorAll(".custom").forEach((label) => (label.hidden = fields.range.value !== "custom"));
  byId("csv").href = address("/api/events.csv", filters);

  const earlier = async (cursor) => {
    byId("earlier").hidden = true;
    const page = await get("/api/events", { ...filters, order: "newest", limit: PAGE, cursor }, signal);
    if (!cursor) timeline.replaceChildren();
    page.events.forEach((event) => add(event, "append"));
    Object.assign(byId("earlier"), {
      hidden: page.events.length < PAGE,
      onclick: () => earlier(page.next).catch(console.warn),
    });
    return page.events[0]?.id;
  };
  let added = 0;
  follow(
    filters,
    await earlier(),
    (event) => (++added === MOST_ROWS ? relist() : add(event, "prepend")),
    signal,
  );
}

const relist = () => list().catch(console.warn);

async function offerFilters(signal) {
  const stored = await offerPlaces(fields, signal);
  const types = stored.types.map((type) => [type, typeLabel(type)]);
  offer(fields.type, [["", "Highlights"], ["all", "Everything"], ...types]);
  const ranges = Object.keys(RANGES).map((range) => [range, range]);
  offer(fields.range, [["", "Any time"], ...ranges, ["custom", "Choose times…"]]);
  bind(form);
  for (const name of ["since", "until"]) {
    const moment = new Date(chosen()[name]);
    fields[name].value = isNaN(moment) ? "" : isoLocal(moment);
    fields[name].onchange = (change) => {
      change.stopPropagation(); // the field is in local time, and the address in UTC
      go({ [name]: fields[name].value && new Date(fields[name].value) });
    };
  }
}

export function showEvents(signal) {
  signal.addEventListener("abort", () => listing.abort());
  offerFilters(signal).then(relist, console.warn);
}
