// The cameras' health, refreshed every second and shown at the top of every view.

import { get, pause, repeat } from "./api.js";
import { byId, capital, html, icon, offer } from "./dom.js";

const UNREACHABLE = "vidtrack does not answer. Is it still running?";
const changes = new EventTarget();
let shownProblems = "";

export let cameras = [];

export function onStatus(listener, signal) {
  changes.addEventListener("status", listener, { signal });
  listener();
}

export const cameraOptions = () => cameras.map(({ name }) => [name, name]);

/** Fill the lists `camera` and `zone` with what there is now, and what the store remembers. */
export async function offerPlaces(fields, signal) {
  const stored = await get("/api/filters", {}, signal);
  const named = (names) => [...new Set(names)].sort().map((name) => [name, name]);
  const places = cameras.flatMap((camera) => [...camera.lines, ...Object.keys(camera.zones)]);
  offer(fields.camera, [["", "All cameras"], ...named([...cameras.map(({ name }) => name), ...stored.cameras])]);
  offer(fields.zone, [["", "Anywhere"], ...named([...places, ...stored.zones])]);
  return stored;
}

function showProblems(problems, warnings = []) {
  const counted = ({ length }, word) => length && `${length} ${word}${length > 1 ? "s" : ""}`;
  byId("health").textContent = counted(problems, "problem") || counted(warnings, "warning") || "All is well";
  byId("health").dataset.tone = problems.length ? "bad" : warnings.length ? "second" : "good";
  const all = [...problems, ...warnings].join();
  if (shownProblems === all) return; // or a screen reader would repeat them
  shownProblems = all;
  const sentence = (text) => (text === UNREACHABLE ? text : capital(text));
  const line = (tone) => (text) => html("li", { "data-tone": tone }, icon("warning"), sentence(text));
  byId("problems").replaceChildren(...problems.map(line("bad")), ...warnings.map(line("second")));
}

/** Resolves to whether vidtrack answered. */
export async function refreshStatus() {
  let answered = true;
  try {
    const status = await get("/api/status", {}, AbortSignal.timeout(10_000));
    cameras = status.cameras;
    byId("sign-out").hidden = !status.guarded;
    showProblems(status.problems, status.warnings);
  } catch {
    answered = false;
    cameras = cameras.map((camera) => ({ ...camera, state: "offline", problem: UNREACHABLE }));
    showProblems([UNREACHABLE]);
  }
  changes.dispatchEvent(new Event("status"));
  return answered;
}

/** Resolves once the cameras are known. */
export async function watchStatus() {
  while (!(await refreshStatus())) await pause(1);
  repeat(refreshStatus, 1);
}
