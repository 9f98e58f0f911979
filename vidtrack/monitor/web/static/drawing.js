// The editor's shapes: { kind: "line" | "zone" | "floor", points, ...its other keys }, in fractions of the picture.

export const rectangle = (width, length) => [
  [0, 0],
  [width, 0],
  [width, length],
  [0, length],
];

export function shapesOf({ lines, zones, floor }) {
  return [
    ...lines.map(({ from, to, ...keys }) => ({ kind: "line", points: [from, to], ...keys })),
    ...zones.map(({ polygon, ...keys }) => ({ kind: "zone", points: polygon, ...keys })),
    ...(floor ? [{ kind: "floor", ...floor }] : []),
  ];
}

export function drawingOf(shapes) {
  const ofKind = (wanted) => shapes.filter(({ kind }) => kind === wanted).map(({ kind, ...keys }) => keys);
  return {
    lines: ofKind("line").map(({ points: [from, to], ...keys }) => ({ from, to, ...keys })),
    zones: ofKind("zone").map(({ points, ...keys }) => ({ polygon: points, ...keys })),
    floor: ofKind("floor")[0] ?? null,
  };
}

export function newShape(kind, points, shapes) {
  if (kind === "floor") return { kind, points, metres: rectangle(null, null) };
  const stem = kind === "line" ? "Line" : "Zone";
  let number = 1;
  while (shapes.some(({ name }) => name === `${stem} ${number}`)) number += 1;
  return { kind, points, name: `${stem} ${number}` };
}

/** Give a zone a new name, or none, in the other zones' lists of neighbours. */
export function renameNeighbour(shapes, before, after) {
  for (const zone of shapes.filter(({ neighbours }) => neighbours)) {
    zone.neighbours = zone.neighbours
      .map((name) => (name === before ? after : name))
      .filter((name) => name != null);
  }
}
