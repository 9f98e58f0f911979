// The editor's list of shapes, with the fields of the selected one.

import { rectangle, renameNeighbour } from "./drawing.js";
import { html, icon } from "./dom.js";
import { pair } from "./forms.js";

function number(label, value, set, attributes = {}) {
  const oninput = ({ target }) => set(target.value === "" ? null : target.valueAsNumber);
  return html(
    "label",
    {},
    label,
    html("input", { type: "number", step: "any", value, oninput, ...attributes }),
  );
}

function nameField(shape, heading, editor) {
  const oninput = ({ target }) => {
    if (shape.kind === "zone") renameNeighbour(editor.shapes, shape.name, target.value);
    heading.textContent = shape.name = target.value;
  };
  return html("label", {}, "Name", html("input", { value: shape.name, oninput }));
}

function zoneFields(zone) {
  const tick = (key, label) => {
    const oninput = ({ target }) => (zone[key] = target.checked);
    return html("label", {}, html("input", { type: "checkbox", checked: !!zone[key], oninput }), label);
  };
  const setLoitering = (seconds) => (zone.loiter_after = seconds);
  return [
    number("Report loitering after (seconds)", zone.loiter_after, setLoitering, {
      min: 1,
      placeholder: "Never",
    }),
    tick("private", "Private: blank it in every picture"),
    tick("ignore", "Ignore movement that starts here"),
    html(
      "details",
      {},
      html("summary", {}, "For identities and routines"),
      tick("entrance", "People arrive and leave here"),
      tick("hidden", "People are out of sight here"),
      tick("landmark", "A landmark in routines"),
    ),
  ];
}

function floorFields(floor, editor) {
  const another = html("button", { onclick: () => editor.choose("point") }, "Add another point");
  const [width, length] = floor.metres[2];
  if (JSON.stringify(floor.metres) === JSON.stringify(rectangle(width, length))) {
    const sides = [width, length];
    const side = (label, index) =>
      number(label, sides[index], (metres) => {
        sides[index] = metres;
        floor.metres = rectangle(...sides);
      });
    return [pair(side("From 1 to 2 (metres)", 0), side("From 2 to 3 (metres)", 1)), another];
  }
  const row = (place, index) =>
    pair(
      ...["x", "y"].map((axis, n) =>
        number(`Point ${index + 1}: ${axis} (metres)`, place[n], (value) => (place[n] = value)),
      ),
    );
  return [...floor.metres.map(row), another];
}

export function shapeEntry(shape, editor) {
  const open = shape === editor.selected;
  const heading = html("span", {}, shape.name ?? "Floor");
  const onclick = () => editor.select(open ? null : shape);
  const entry = html(
    "div",
    { class: "shape" },
    html("button", { "aria-expanded": `${open}`, onclick }, icon(shape.kind), heading),
  );
  if (!open) return entry;
  const swap = () => {
    shape.points.reverse();
    editor.changed();
  };
  const fields = html(
    "div",
    { class: "fields", oninput: () => editor.changed() },
    shape.kind === "floor" ? floorFields(shape, editor) : nameField(shape, heading, editor),
    shape.kind === "zone" && zoneFields(shape),
    pair(
      shape.kind === "line" && html("button", { onclick: swap }, "Swap in and out"),
      html("button", { class: "complaint", onclick: () => editor.remove(shape) }, "Delete"),
    ),
  );
  entry.append(fields);
  return entry;
}
