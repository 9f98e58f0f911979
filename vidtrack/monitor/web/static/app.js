// Shows the view that the address names. A view works until its signal aborts.

import { armingSwitch } from "./arming.js";
import { showCounts } from "./counts.js";
import { byId } from "./dom.js";
import { showEditor } from "./editor.js";
import { showEvents } from "./events.js";
import { showLive } from "./live.js";
import { changed, chosen, viewName } from "./route.js";
import { showSetup } from "./setup.js";
import { cameras, watchStatus } from "./status.js";
import { openVisit } from "./visit.js";
import { showVisits } from "./visits.js";

const VIEWS = {
  visits: showVisits,
  live: showLive,
  counts: showCounts,
  events: showEvents,
  zones: showEditor,
  setup: showSetup,
};
const WITHOUT_CAMERAS = ["visits", "events", "setup"]; // views that need none
let shown = new AbortController();
let shownAddress = null;

function route() {
  if (!cameras.length && !WITHOUT_CAMERAS.includes(viewName())) history.replaceState(null, "", "#setup");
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
byId("health").after(armingSwitch());
addEventListener("hashchange", route);
route();
