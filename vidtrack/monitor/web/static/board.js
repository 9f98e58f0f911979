// The picture on which shapes are drawn and dragged, by mouse or finger.

import { svg } from "./dom.js";

const ARROW = 30; // pixels
const NEAR = 16;
const POINTS_NEEDED = { line: 2, floor: 4, point: 1 };
const clamp = (value) => Math.min(1, Math.max(0, value));
const middle = (points) =>
  [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);

export class Board {
  #element;
  #editor;
  #pointer = null;
  #drag = null;

  /** `editor` has shapes, selected, tool and draft, and the methods select, finish and changed. */
  constructor(element, editor) {
    this.#element = element;
    this.#editor = editor;
    element.onpointerdown = (event) => this.#press(event);
    element.onpointermove = (event) => this.#move(event);
    element.onpointerup = (event) => this.#release(event);
    element.onpointercancel = () => (this.#drag = null);
    new ResizeObserver(() => this.draw()).observe(element);
  }

  draw() {
    const { shapes, selected, tool, draft } = this.#editor;
    const topmost = (shape) => (shape === selected ? 2 : +(shape.kind === "line"));
    const groups = shapes.toSorted((a, b) => topmost(a) - topmost(b)).map((shape) => this.#group(shape));
    if (draft.length) {
      const points = [...draft, this.#pointer ?? draft[0]].map(this.#pixels);
      const dots = points.slice(0, -1).map(([cx, cy]) => svg("circle", { class: "handle", cx, cy, r: 7 }));
      groups.push(svg("g", { "data-kind": tool }, svg("polyline", { class: "outline", points }), dots));
    }
    this.#element.classList.toggle("drawing", tool != null);
    this.#element.classList.toggle("editing", selected != null);
    this.#element.replaceChildren(...groups);
  }

  #pixels = ([x, y]) => [x * this.#element.clientWidth, y * this.#element.clientHeight];

  #fractions({ clientX, clientY }) {
    const { left, top, width, height } = this.#element.getBoundingClientRect();
    return [clamp((clientX - left) / width), clamp((clientY - top) / height)];
  }

  #near(a, b) {
    return Math.hypot(...this.#pixels([a[0] - b[0], a[1] - b[1]])) < NEAR;
  }

  #group(shape) {
    const points = shape.points.map(this.#pixels);
    const onpointerdown = () =>
      (this.#drag = { shape, points: shape === this.#editor.selected ? shape.points : [] });
    return svg(
      "g",
      { "data-kind": shape.kind, class: shape.private ? "private" : shape.ignore && "ignored" },
      svg("polygon", { class: "outline", points }),
      svg("polygon", { class: "reach", points, onpointerdown }),
      captions(shape, points),
      shape === this.#editor.selected && this.#handles(shape),
    );
  }

  #handles(shape) {
    const handle = (point, r, grab) => {
      const [cx, cy] = this.#pixels(point);
      const onpointerdown = () => (this.#drag = { shape, points: [grab()] });
      const look = r < 7 ? "handle between" : "handle";
      return [
        svg("circle", { class: "reach", cx, cy, r, onpointerdown }),
        svg("circle", { class: look, cx, cy, r }),
      ];
    };
    const between = (point, index) => {
      const halfway = middle([point, shape.points[(index + 1) % shape.points.length]]);
      return handle(halfway, 4, () => {
        shape.points.splice(index + 1, 0, halfway);
        return halfway;
      });
    };
    const corners = shape.points.flatMap((point) => handle(point, 8, () => point));
    return shape.kind === "zone" ? [...shape.points.flatMap(between), ...corners] : corners;
  }

  #press(event) {
    const { tool, draft } = this.#editor;
    this.#pointer = this.#fractions(event);
    this.#element.setPointerCapture(event.pointerId);
    if (!tool) return this.#editor.select(this.#drag?.shape);
    if (tool === "line" && !draft.length) this.#place(); // so that a line can be dragged out as well as tapped
  }

  #move(event) {
    const [before, now] = [this.#pointer, this.#fractions(event)];
    this.#pointer = now;
    for (const point of this.#drag?.points ?? []) {
      point[0] += now[0] - before[0];
      point[1] += now[1] - before[1];
      this.#drag.moved = true;
    }
    if (this.#drag || this.#editor.draft.length) this.draw();
  }

  #release(event) {
    const drag = this.#drag;
    this.#drag = null;
    this.#pointer = this.#fractions(event);
    if (this.#editor.tool) return this.#place();
    if (!drag) return;
    const corners = drag.shape.points;
    if (drag.moved && drag.shape.kind === "zone" && drag.points.length === 1 && corners.length > 3) {
      const [dragged] = drag.points;
      const merges = corners.some((corner) => corner !== dragged && this.#near(corner, dragged));
      if (merges) corners.splice(corners.indexOf(dragged), 1);
    }
    this.#editor.changed();
  }

  #place() {
    const { tool, draft } = this.#editor;
    const repeated = draft.some((point) => this.#near(point, this.#pointer));
    if (!repeated) draft.push([...this.#pointer]);
    const closed = tool === "zone" && repeated && draft.length >= 3;
    if (closed || draft.length === POINTS_NEEDED[tool]) this.#editor.finish();
    else this.#editor.changed();
  }
}

function captions({ kind, name }, points) {
  const text = ([x, y], words) => svg("text", { x, y }, words);
  if (kind === "floor") return points.map(([x, y], index) => text([x, y - 20], `${index + 1}`));
  if (name == null) return [];
  if (kind === "zone") return text(middle(points), name);
  const [[x0, y0], [x1, y1]] = points;
  const [x, y] = middle(points);
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const inwards = (distance) => [x - distance * Math.sin(angle), y + distance * Math.cos(angle)];
  const transform = `translate(${x} ${y}) rotate(${(angle * 180) / Math.PI})`;
  const arrow = svg("path", { class: "outline", transform, d: `M0 0V${ARROW}m-6 -9l6 9l6 -9z` });
  const [topX, topY] = y0 < y1 ? points[0] : points[1];
  return [arrow, text(inwards(ARROW + 14), "in"), text([topX, Math.max(12, topY - 20)], name)];
}
