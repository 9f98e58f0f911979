// The dialog that plays the clip of an event, or the clips of a visit one after another.

import { address, pause, request } from "./api.js";
import { loadBoxes } from "./boxes.js";
import { byId } from "./dom.js";

const LEAD = 2; // seconds shown before and after
const dialog = byId("player");
const video = dialog.querySelector("video");
let playing = new AbortController();
let closed = null;

// Not `onclick`: a handler that returns false would cancel the clicks on the buttons inside.
dialog.addEventListener("click", (click) => click.target === dialog && dialog.close());
dialog.onclose = () => dialog.open || stop(closed?.());

const tell = (words) => (byId("player-trouble").textContent = words);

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
    // A browser that lacks the picture's codec may still play the sound.
    video.onloadedmetadata = () => (video.videoWidth ? (video.currentTime = seconds) : reject(new Error()));
    Object.assign(video, { onended: resolve, onerror: () => reject(video.error), src: source });
  });
}

/** A clip that may still be growing is fetched whole, and again while it ends too soon and does grow. */
async function playGrowing(name, query, from, until, signal) {
  for (let [reached, idle] = [0, 0]; reached < until && idle < 3; ) {
    const blob = await request(`/clips/${name}.mp4`, query, { signal }).then((answer) => answer.blob(), () => null);
    loadBoxes(name, signal);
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
    const attempt = (query) =>
      ready ? playFrom(address(path, query), from, signal) : playGrowing(name, query, from, offset + seconds + LEAD, signal);
    const converted = async () => {
      signal.throwIfAborted();
      video.onplaying = () => tell("");
      tell("Converting this clip for your browser…");
      await attempt({ convert: true });
    };
    try {
      if (ready) loadBoxes(name, signal);
      await attempt({}).catch(converted);
      [shown, played] = [video.duration - offset, true];
    } catch {
      if (signal.aborted) return;
    }
  }
  if (!played) tell("This clip is not available. It may have been deleted.");
}

export function play({ clips, seconds = 0, poster, title, note, details = [], onclose }) {
  playing.abort();
  [playing, closed] = [new AbortController(), onclose];
  byId("player-title").textContent = title;
  byId("player-note").textContent = note;
  tell("");
  byId("player-details").replaceChildren(...details);
  byId("player-download").hidden = !clips.length;
  Object.assign(video, { poster: poster ?? "", controls: clips.length > 0, hidden: !clips.length && !poster });
  if (!dialog.open) dialog.showModal();
  loadBoxes(null, playing.signal);
  if (clips.length) playAll(clips, seconds, playing.signal);
}
