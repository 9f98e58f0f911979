// Boxes drawn over a playing clip, from the file that was recorded beside it.

import { get } from "./api.js";
import { byId } from "./dom.js";

const COLOURS = ["#4cc9ff", "#ff9f43", "#5be584", "#ff7ac6", "#ffe14d", "#b39dff", "#3fe8d4", "#ff7b72"];
const ROUNDING = 0.01; // seconds
const [canvas, toggle] = [byId("player-boxes"), byId("show-boxes")];
const video = byId("player").querySelector("video");
let moments = [];

function draw() {
  const ratio = devicePixelRatio;
  Object.assign(canvas, { width: canvas.clientWidth * ratio, height: canvas.clientHeight * ratio }); // clears it
  if (toggle.getAttribute("aria-checked") !== "true" || !video.videoWidth) return;
  const scale = Math.min(canvas.width / video.videoWidth, canvas.height / video.videoHeight);
  const [width, height] = [scale * video.videoWidth, scale * video.videoHeight];
  const pen = canvas.getContext("2d");
  pen.translate((canvas.width - width) / 2, (canvas.height - height) / 2);
  Object.assign(pen, { font: `600 ${12 * ratio}px system-ui, sans-serif`, lineWidth: 2 * ratio });
  const [, rows = []] = moments.findLast(([seconds]) => seconds <= video.currentTime + ROUNDING) ?? [];
  for (const [id, state, kind, activity, left, top, across, down] of rows) {
    const [x, y] = [left * width, top * height];
    pen.strokeStyle = pen.fillStyle = COLOURS[(id - 1) % COLOURS.length];
    pen.setLineDash(state === "occluded" ? [4 * ratio] : []);
    pen.strokeRect(x, y, across * width, down * height);
    const words = [kind !== "other" && kind, id, rows.length < 4 && activity].filter(Boolean).join(" ");
    const [long, tall] = [pen.measureText(words).width + 8 * ratio, 17 * ratio];
    const [labelX, labelY] = [Math.max(0, Math.min(x - ratio, width - long)), Math.max(tall, y)];
    pen.fillRect(labelX, labelY - tall, long, tall);
    pen.fillStyle = "#10141c";
    pen.fillText(words, labelX + 4 * ratio, labelY - 4 * ratio);
  }
}

function drawEachFrame() {
  draw();
  if (!video.paused) requestAnimationFrame(drawEachFrame);
}

/** A clip of an earlier release has its boxes burnt in, and no file of them. */
export async function loadBoxes(name, signal) {
  moments = [];
  const found = name && (await get(`/clips/${name}.json`, {}, signal).catch(() => null));
  if (signal.aborted) return;
  moments = found?.moments ?? [];
  toggle.hidden = byId("download-boxes").hidden = !found;
  Object.assign(byId("download-boxes"), { href: `/clips/${name}.mp4?boxes=true`, download: `${name}.boxes.mp4` });
  draw();
}

toggle.setAttribute("aria-checked", localStorage.getItem("boxes") ?? "true");
toggle.onclick = () => {
  toggle.setAttribute("aria-checked", toggle.getAttribute("aria-checked") !== "true");
  localStorage.setItem("boxes", toggle.getAttribute("aria-checked"));
  draw();
};
video.addEventListener("play", drawEachFrame);
video.addEventListener("seeked", draw);
new ResizeObserver(draw).observe(canvas);
