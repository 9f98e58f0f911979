// Each event's picture, taken from its clip. They load one at a time and only when in sight,
// so that they never take all the browser's connections.

import { pause } from "./api.js";
import { html, icon } from "./dom.js";

const RECORDING_LAG = 2; // seconds until a moment can be read back from its clip
const loaders = new WeakMap();
let queue = Promise.resolve();

const observer = new IntersectionObserver(
  (entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      observer.unobserve(target);
      loaders.get(target)();
    }
  },
  { rootMargin: "200px" },
);

/** Resolves to whether it loaded. */
function loadInTurn(image, source) {
  const load = (resolve) =>
    Object.assign(image, { onload: () => resolve(true), onerror: () => resolve(false), src: source });
  return (queue = queue.then(() => image.isConnected && new Promise(load)));
}

/** Enlarge a picture around the object that it is about. */
export function closeUp([left, top, width, height], most = 2.6) {
  const zoom = Math.min(most, Math.max(1.01, 0.45 / Math.max(width, height)));
  const origin = (centre) => `${100 * Math.min(1, Math.max(0, (centre * zoom - 0.5) / (zoom - 1)))}%`;
  return { scale: zoom, transformOrigin: `${origin(left + width / 2)} ${origin(top + height / 2)}` };
}

/** The moment `glance` seconds after the event; failing that, the clip's thumbnail. */
async function fill(image, { clip, clock, view_box: box }, glance) {
  const thumbnail = `/clips/${clip.name}.jpg`;
  const moment = `${thumbnail}?at=${Math.max(0, clip.offset + glance).toFixed(1)}`;
  await pause(Math.min(RECORDING_LAG, RECORDING_LAG - (Date.now() - new Date(clock)) / 1000));
  for (const source of [moment, moment, thumbnail]) {
    if (await loadInTurn(image, source)) {
      return Object.assign(image.style, { opacity: 1 }, box && source === moment && closeUp(box));
    }
    await pause(RECORDING_LAG);
  }
}

export function still(event, glance) {
  const frame = html("span", { class: "still" }, icon(event.clip ? "play" : "live"));
  if (event.clip) {
    loaders.set(frame, () => fill(frame.appendChild(html("img", { alt: "" })), event, glance));
    observer.observe(frame);
  }
  return frame;
}
