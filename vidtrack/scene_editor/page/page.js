// The monitor's zone editor, with a slider that chooses the recording's picture.

import { get, request } from "/static/api.js";
import { byId } from "/static/dom.js";
import { showEditor } from "/static/editor.js";

const { name, scene, seconds, time } = await get("/api/recording");
const slider = byId("time");

function showMoment() {
  const second = Math.floor(slider.value);
  byId("moment").textContent = `Picture at ${Math.floor(second / 60)}:${`${second % 60}`.padStart(2, "0")}`;
}

byId("recording").textContent = name;
byId("saved").textContent = `Saved. Give track or batch: --scene ${scene}`;
byId("seeking").hidden = !(seconds > 2);
Object.assign(slider, { max: Math.floor(seconds - 1), value: time, oninput: showMoment });
slider.onchange = () =>
  request("/api/time", { seconds: slider.value }, { method: "PUT" }).catch(
    (error) => (byId("moment").textContent = error.message),
  );
showMoment();
showEditor(new AbortController().signal);
