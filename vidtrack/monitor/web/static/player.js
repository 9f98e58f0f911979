// Playing an event's clip.

import { request } from "./api.js";
import { byId } from "./dom.js";

const LEAD_IN = 3; // seconds shown before the event
const dialog = byId("player");
const video = dialog.querySelector("video");
const download = byId("player-download");
let loading = new AbortController();

dialog.onclick = (click) => click.target === dialog && dialog.close();
dialog.onclose = () => {
  loading.abort();
  URL.revokeObjectURL(video.src);
  video.removeAttribute("src");
  video.load();
};

export async function play({ name, offset, ready }, title, note) {
  const path = `/clips/${name}.mp4`;
  const explain = () => (byId("player-note").textContent = "This clip is not available. It may have been deleted.");
  byId("player-title").textContent = title;
  byId("player-note").textContent = note;
  Object.assign(download, { href: path, download: `${name}.mp4` });
  video.onloadedmetadata = () => (video.currentTime = Math.max(0, offset - LEAD_IN));
  video.onerror = explain;
  loading = new AbortController();
  dialog.showModal();
  try {
    // A clip that may still be growing is fetched whole, because a player cannot seek in it.
    video.src = ready ? path : URL.createObjectURL(await (await request(path, {}, { signal: loading.signal })).blob());
  } catch (error) {
    if (error.name !== "AbortError") explain();
  }
}
