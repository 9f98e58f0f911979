// The switch that arms one camera, or all of them.

import { send } from "./api.js";
import { html } from "./dom.js";
import { cameras, onStatus, refreshStatus } from "./status.js";

export function armingSwitch(camera, signal) {
  const chosen = () => cameras.filter(({ name }) => name === (camera ?? name));
  const onclick = async () => {
    await send("PUT", "/api/armed", { armed: !chosen().every(({ armed }) => armed) }, { camera });
    await refreshStatus();
  };
  const title = "Alerts that wait for an armed camera are sent only while this is on";
  const button = html("button", { class: "switch", role: "switch", title, onclick });
  onStatus(() => {
    const [armed, all] = [chosen().filter(({ armed }) => armed).length, chosen().length];
    button.hidden = !all;
    button.setAttribute("aria-checked", armed === all);
    button.textContent = armed === all ? "Armed" : armed ? `${armed} of ${all} armed` : "Disarmed";
  }, signal);
  return button;
}
