// The dialog that plays the clip of an event, or the clips of a visit one after another.

import { pause, request } from "./api.js";
import { byId } from "./dom.js";

const LEAD = 2; // seconds shown before and after
const dialog = byId("player");
const video = dialog.querySelector("video");
let playing = new AbortController();
let closed = null;

// Not `onclick`: a handler that returns false would cancel the clicks on the buttons inside.
dialog.addEventListener("click", (click) => click.target === dialog && dialog.close());
dialog.onclose = () => dialog.open || stop(closed?.());

export function stop() {
  closed = null;
  playing.abort();
  URL.revokeObjectURL(video.src);
  video.removeAttribute("src");
  video.load();
  dialog.close();
}

/** Resolves when it has played to its end. */
function playFrom(source, seconds, signal) {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    URL.revokeObjectURL(video.src);
    video.onloadedmetadata = () => (video.currentTime = seconds);
    Object.assign(video, { onended: resolve, onerror: () => reject(video.error), src: source });
  });
}

/** A clip that may still be growing is fetched whole, and again while it ends too soon and does grow. */
async function playGrowing(path, from, until, signal) {
  for (let [reached, idle] = [0, 0]; reached < until && idle < 3; ) {
    const blob = await request(path, {}, { signal }).then((answer) => answer.blob(), () => null);
    if (blob) await playFrom(URL.createObjectURL(blob), Math.max(from, reached), signal);
    [reached, idle] = blob && video.duration > reached ? [video.duration, 0] : [reached, idle + 1];
    await pause(1);
  }
  if (!video.src) throw new Error("no such clip");
}

/** `offset` is where in each clip the visit or event begins: below 0 in all but the first. */
async function playAll(clips, seconds, signal) {
  let [shown, played] = [-LEAD, false]; // up to this many seconds into the visit
  for (const { name, offset, ready } of clips) {
    const [path, from] = [`/clips/${name}.mp4`, Math.max(0, offset + shown)];
    Object.assign(byId("player-download"), { href: path, download: `${name}.mp4` });
    try {
      await (ready ? playFrom(path, from, signal) : playGrowing(path, from, offset + seconds + LEAD, signal));
      [shown, played] = [video.duration - offset, true];
    } catch {
      if (signal.aborted) return;
    }
  }
  if (!played) byId("player-trouble").textContent = "This clip is not available. It may have been deleted.";
}

export function play({ clips, seconds = 0, poster, title, note, details = [], onclose }) {
  playing.abort();
  [playing, closed] = [new AbortController(), onclose];
  byId("player-title").textContent = title;
  byId("player-note").textContent = note;
  byId("player-trouble").textContent = "";
  byId("player-details").replaceChildren(...details);
  byId("player-download").hidden = !clips.length;
  Object.assign(video, { poster: poster ?? "", controls: clips.length > 0, hidden: !clips.length && !poster });
  if (!dialog.open) dialog.showModal();
  if (clips.length) playAll(clips, seconds, playing.signal);
}
