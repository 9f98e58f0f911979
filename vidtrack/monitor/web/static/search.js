// Searching the past by drawing a line or a region on a camera's picture.

import { picture } from "./api.js";
import { Board } from "./board.js";
import { byId, showBlob } from "./dom.js";
import { chosen, go } from "./route.js";
import { cameras } from "./status.js";

const HINTS = {
  line: "Tap both ends of a line on the floor.",
  zone: "Tap each corner of a region on the floor, then the first corner again.",
};

/** What the board needs of an editor, for one shape that lives in the address. */
class Search {
  shapes = [];
  selected = null;
  tool = null;
  draft = [];
  #board = new Board(byId("search-board"), this);

  start(tool, through = "") {
    const numbers = through.split(",").map(Number);
    const points = numbers.flatMap((x, place) => (place % 2 ? [] : [[x, numbers[place + 1]]]));
    this.shapes = points.length < 2 ? [] : [{ kind: points.length > 2 ? "zone" : "line", points }];
    Object.assign(this, { tool: this.shapes.length ? null : tool, draft: [], selected: this.shapes[0] });
    byId("search-hint").textContent = HINTS[this.tool] ?? "Who went through here?";
    for (const button of byId("search-tools").children) {
      button.setAttribute("aria-pressed", button.dataset.tool === (this.tool ?? this.selected?.kind));
    }
    this.#board.draw();
  }

  select() {}

  finish() {
    this.#search(this.draft);
  }

  changed() {
    if (this.tool) this.#board.draw();
    else this.#search(this.selected.points);
  }

  #search(points) {
    go({ through: points.flat().map((number) => +number.toFixed(3)).join() });
  }
}

const search = new Search();

export async function showSearch(signal) {
  const { draw, through, camera = cameras[0]?.name } = chosen();
  const searching = Boolean(draw || through);
  byId("search").hidden = !searching;
  byId("visits-view").classList.toggle("searching", searching);
  byId("start-search").setAttribute("aria-pressed", searching);
  byId("start-search").onclick = () => go(searching ? { draw: null, through: null } : { draw: "zone", camera });
  if (!searching) return;
  for (const button of byId("search-tools").children) {
    button.onclick = () => {
      search.start(button.dataset.tool);
      go({ draw: button.dataset.tool, through: null });
    };
  }
  search.start(draw, through);
  try {
    await showBlob(byId("search-picture"), await picture(camera, true, signal));
  } catch {
    if (!signal.aborted) byId("search-picture").removeAttribute("src");
  }
}
