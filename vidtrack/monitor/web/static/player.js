// Playing an event's clip.

import { pause, request } from "./api.js";
import { byId } from "./dom.js";

const LEAD_IN = 3; // seconds shown before the event
const LEAD_OUT = 3;
const dialog = byId("player");
const video = dialog.querySelector("video");
const download = byId("player-download");
let loading = new AbortController();

// Not `onclick`: a handler that returns false would cancel the clicks on the buttons inside.
dialog.addEventListener("click", (click) => click.target === dialog && dialog.close());
dialog.onclose = () => {
  loading.abort();
  URL.revokeObjectURL(video.src);
  video.removeAttribute("src");
  video.load();
};

function explain(error) {
  if (error.name !== "AbortError")
    byId("player-note").textContent = "This clip is not available. It may have been deleted.";
}

function start(source, seconds) {
  URL.revokeObjectURL(video.src);
  video.onloadedmetadata = () => (video.currentTime = seconds);
  video.src = source;
}

/** A clip that may still be growing is fetched whole, and again if it ends before the event is over. */
async function startGrowing(path, seconds, over, signal) {
  const blob = await (await request(path, {}, { signal })).blob();
  start(URL.createObjectURL(blob), seconds);
  video.onended = async () => {
    if (video.duration >= over || video.duration <= seconds) return;
    const reached = video.duration;
    await pause(1);
    startGrowing(path, reached, over, signal).catch(explain);
  };
}

export function play({ name, offset, ready }, title, note) {
  const path = `/clips/${name}.mp4`;
  const seconds = Math.max(0, offset - LEAD_IN);
  byId("player-title").textContent = title;
  byId("player-note").textContent = note;
  Object.assign(download, { href: path, download: `${name}.mp4` });
  Object.assign(video, { onerror: explain, onended: null });
  loading = new AbortController();
  dialog.showModal();
  if (ready) start(path, seconds);
  else startGrowing(path, seconds, offset + LEAD_OUT, loading.signal).catch(explain);
}
