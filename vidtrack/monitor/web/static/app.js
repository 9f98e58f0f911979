// Shows the view that the address names. A view works until its signal aborts.

import { showCounts } from "./counts.js";
import { byId } from "./dom.js";
import { showEditor } from "./editor.js";
import { showEvents } from "./events.js";
import { showLive } from "./live.js";
import { changed, chosen, viewName } from "./route.js";
import { watchStatus } from "./status.js";
import { openVisit } from "./visit.js";
import { showVisits } from "./visits.js";

const VIEWS = {
  visits: showVisits,
  live: showLive,
  counts: showCounts,
  events: showEvents,
  zones: showEditor,
};
let shown = new AbortController();
let shownAddress = null;

function route() {
  openVisit(chosen().visit);
  const address = changed({ visit: null }); // a visit opens over its view, which stays as it is
  if (address === shownAddress) return;
  shownAddress = address;
  const name = Object.keys(VIEWS).find((view) => view === viewName()) ?? "visits";
  shown.abort();
  shown = new AbortController();
  for (const view of Object.keys(VIEWS)) {
    byId(`${view}-view`).hidden = view !== name;
    document.querySelector(`nav [href="#${view}"]`).setAttribute("aria-current", view === name && "page");
  }
  VIEWS[name](shown.signal);
}

await watchStatus();
addEventListener("hashchange", route);
route();
