// The zones view: draw on the camera's picture, then save the scene.

import { get, picture, repeat, send } from "./api.js";
import { Board } from "./board.js";
import { byId, offer, showBlob } from "./dom.js";
import { drawingOf, newShape, renameNeighbour, shapesOf } from "./drawing.js";
import { shapeEntry } from "./fields.js";
import { chosen, remember } from "./route.js";
import { cameraOptions, cameras } from "./status.js";

const DRAWING_HINTS = {
  line: "Tap both ends of the line. Draw it on the floor, where feet cross it.",
  zone: "Tap each corner of the zone on the floor, then the first corner again.",
  floor: "Tap the four corners of a rectangle on the floor, in order. This gives true distances and speeds.",
  point: "Tap a further point whose place on the floor you have measured.",
};
const SELECTED_HINTS = {
  line: "Drag the ends to adjust. The arrow shows which way counts as in.",
  zone: "Drag a corner to move it, a small dot to add one, or one corner onto another to remove it.",
  floor: "Drag the points to adjust, and enter what you measured.",
};
const cameraChoice = byId("edited-camera");
const tools = [...byId("tools").children];

class Editor {
  shapes = [];
  selected = null;
  tool = null;
  draft = [];
  camera = null; // whose scene is loaded
  #version;
  #saved = JSON.stringify([]);
  #board = new Board(byId("board"), this);

  get unsaved() {
    return JSON.stringify(this.shapes) !== this.#saved;
  }

  async load() {
    const camera = cameraChoice.value;
    if (camera !== this.camera) this.#adopt(null, { lines: [], zones: [] });
    try {
      const drawing = await get("/api/scene", { camera });
      if (camera === cameraChoice.value) this.#adopt(camera, drawing);
    } catch (error) {
      tell("bad", `Cannot edit: ${error.message}`);
    }
  }

  async save() {
    if (this.shapes.some(({ metres }) => metres?.flat().includes(null))) {
      return tell("bad", "Enter the floor's measurements first.");
    }
    const body = { version: this.#version, ...drawingOf(this.shapes) };
    try {
      this.#adopt(this.camera, await (await send("PUT", "/api/scene", body, { camera: this.camera })).json());
      tell("good", "Saved. The camera is using it now.");
    } catch (error) {
      tell("bad", `Not saved: ${error.message.replace("the drawing: ", "")}`);
    }
  }

  choose(tool) {
    Object.assign(this, { tool: tool === this.tool ? null : tool, draft: [] });
    this.select(tool === "point" ? this.selected : null);
  }

  select(shape) {
    this.selected = shape;
    byId("shapes").replaceChildren(...this.shapes.map((each) => shapeEntry(each, this)));
    this.changed();
  }

  finish() {
    const { tool, draft } = this;
    Object.assign(this, { tool: null, draft: [] });
    if (tool === "point") {
      const floor = this.shapes.find(({ kind }) => kind === "floor");
      floor?.points.push(...draft);
      floor?.metres.push([null, null]);
      return this.select(floor);
    }
    const others = this.shapes.filter(({ kind }) => kind !== "floor" || tool !== "floor");
    this.shapes = [...others, newShape(tool, draft, others)];
    this.select(this.shapes.at(-1));
  }

  remove(shape) {
    this.shapes = this.shapes.filter((each) => each !== shape);
    if (shape.kind === "zone") renameNeighbour(this.shapes, shape.name, null);
    this.select(null);
  }

  changed() {
    const idle = this.shapes.length
      ? "Tap a shape to change it, or add another."
      : "Choose what to add, then draw it on the picture.";
    byId("hint").textContent = DRAWING_HINTS[this.tool] ?? SELECTED_HINTS[this.selected?.kind] ?? idle;
    byId("finish").hidden = this.tool !== "zone" || this.draft.length < 3;
    byId("save").disabled = byId("discard").disabled = !this.unsaved;
    for (const button of tools) {
      button.setAttribute("aria-pressed", button.dataset.tool === this.tool);
      button.disabled = this.camera == null;
    }
    tell("plain", this.unsaved ? "Not saved yet." : "");
    this.#board.draw();
  }

  #adopt(camera, drawing) {
    this.camera = camera;
    this.shapes = shapesOf(drawing);
    this.#version = drawing.version;
    this.#saved = JSON.stringify(this.shapes);
    this.choose(null);
  }
}

function tell(tone, message) {
  byId("outcome").dataset.tone = tone;
  byId("outcome").textContent = message;
}

const editor = new Editor();
for (const button of tools) button.onclick = () => editor.choose(button.dataset.tool);
byId("finish").onclick = () => editor.finish();
byId("save").onclick = () => editor.save();
byId("discard").onclick = () => editor.load();
addEventListener("beforeunload", (event) => editor.unsaved && event.preventDefault());

async function refreshPicture(signal) {
  const [image, camera] = [byId("board-picture"), cameraChoice.value];
  if (cameras.find(({ name }) => name === camera)?.withheld) return image.removeAttribute("src");
  const blob = await picture(camera, true, signal);
  if (camera !== cameraChoice.value) return;
  await showBlob(image, blob);
  image.parentNode.style.setProperty("--aspect", image.naturalWidth / image.naturalHeight);
  if (editor.camera == null) await editor.load(); // the camera had no picture at first
}

export function showEditor(signal) {
  offer(cameraChoice, cameraOptions());
  if (!editor.unsaved && cameras.some(({ name }) => name === chosen().camera)) cameraChoice.value = chosen().camera;
  cameraChoice.onchange = () => {
    if (editor.unsaved && !confirm("Discard your changes?")) cameraChoice.value = editor.camera;
    else editor.load();
    remember({ camera: cameraChoice.value });
  };
  addEventListener("keydown", ({ key }) => key === "Escape" && editor.choose(null), { signal });
  if (!editor.unsaved) editor.load();
  repeat(() => refreshPicture(signal), 0.5, signal);
}
