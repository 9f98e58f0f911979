// The cameras' health, refreshed every second and shown at the top of every view.

import { get, repeat } from "./api.js";
import { byId, html, icon } from "./dom.js";

const UNREACHABLE = "vidtrack does not answer. Is it still running?";
const changes = new EventTarget();
let shownProblems = "";

export let cameras = [];

export function onStatus(listener, signal) {
  changes.addEventListener("status", listener, { signal });
  listener();
}

export const cameraOptions = () => cameras.map(({ name }) => [name, name]);

function showProblems(problems) {
  const count = problems.length;
  byId("health").textContent = count ? `${count} problem${count > 1 ? "s" : ""}` : "All is well";
  byId("health").dataset.tone = count ? "bad" : "good";
  if (shownProblems === problems.join()) return; // or a screen reader would repeat them
  shownProblems = problems.join();
  const sentence = (text) => (text === UNREACHABLE ? text : text[0].toUpperCase() + text.slice(1));
  byId("problems").replaceChildren(
    ...problems.map((text) => html("li", {}, icon("warning"), sentence(text))),
  );
}

async function refresh() {
  try {
    const status = await get("/api/status", {}, AbortSignal.timeout(10_000));
    cameras = status.cameras;
    byId("sign-out").hidden = !status.guarded;
    showProblems(status.problems);
  } catch {
    cameras = cameras.map((camera) => ({ ...camera, state: "offline", problem: UNREACHABLE }));
    showProblems([UNREACHABLE]);
  }
  changes.dispatchEvent(new Event("status"));
}

/** Resolves once the cameras are known. */
export function watchStatus() {
  repeat(refresh, 1);
  return new Promise((resolve) => onStatus(() => cameras.length && resolve()));
}
