// Shows the view that the address names. A view works until its signal aborts.

import { showCounts } from "./counts.js";
import { byId } from "./dom.js";
import { showEditor } from "./editor.js";
import { showLive } from "./live.js";
import { watchStatus } from "./status.js";
import { showTimeline } from "./timeline.js";

const VIEWS = { live: showLive, events: showTimeline, counts: showCounts, zones: showEditor };
let shown = new AbortController();

function route() {
  const name = Object.keys(VIEWS).find((view) => location.hash === `#${view}`) ?? "live";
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
