// The events view: newest first, in groups of an hour.

import { address, follow, get } from "./api.js";
import { byId, html, offer } from "./dom.js";
import { eventRow, HIGHLIGHTS, typeLabel } from "./event.js";
import { cameras } from "./status.js";
import { dayName, RANGES } from "./times.js";

const PAGE = 48;
const MOST_ROWS = 2000; // a page left open must not grow for ever
const CUSTOM = "Choose times…";
const form = byId("event-filters");
const fields = form.elements;
const timeline = byId("timeline");
let listing = new AbortController();

function chosenFilters() {
  const moment = (input) => (input.value ? new Date(input.value) : null);
  const range = fields.range.value;
  return {
    camera: fields.camera.value,
    type: fields.type.value === "*" ? HIGHLIGHTS : fields.type.value,
    zone: fields.zone.value,
    ...(range === CUSTOM ? { since: moment(fields.since), until: moment(fields.until) } : RANGES[range]?.()),
  };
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
  form.querySelectorAll(".custom").forEach((label) => (label.hidden = fields.range.value !== CUSTOM));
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

async function offerFilters() {
  const stored = await get("/api/filters");
  const named = (names) => [...new Set(names)].sort().map((name) => [name, name]);
  const places = cameras.flatMap((camera) => [...camera.lines, ...Object.keys(camera.zones)]);
  offer(fields.camera, [
    ["", "All cameras"],
    ...named([...cameras.map(({ name }) => name), ...stored.cameras]),
  ]);
  offer(fields.type, [
    ["*", "Highlights"],
    ["", "Everything"],
    ...stored.types.map((type) => [type, typeLabel(type)]),
  ]);
  offer(fields.zone, [["", "Anywhere"], ...named([...places, ...stored.zones])]);
  offer(
    fields.range,
    ["Any time", ...Object.keys(RANGES), CUSTOM].map((range) => [range, range]),
  );
}

export async function showTimeline(signal) {
  signal.addEventListener("abort", () => listing.abort());
  form.onchange = relist;
  await offerFilters();
  if (!signal.aborted) relist();
}
