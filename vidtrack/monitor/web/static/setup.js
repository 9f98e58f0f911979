// The setup view: cameras, alerts, storage and Home Assistant. Each change is saved and applied at once.

import { alertForm, describe } from "./alert-form.js";
import { get, send } from "./api.js";
import { cameraForm } from "./camera-form.js";
import { byId, capital, html, icon } from "./dom.js";
import { field, form, pair, tick } from "./forms.js";
import { cameraPill } from "./live.js";
import { link } from "./route.js";
import { refreshStatus } from "./status.js";

let setup = null;
let open = null; // the entry whose form is shown, such as "alerts/0" or "alerts/new"
let drawing = new AbortController();

function show(entry) {
  open = entry;
  draw();
}

async function change(method, path, values) {
  setup = await (await send(method, `/api/setup/${path}`, values, { version: setup.version })).json();
  await refreshStatus();
}

/** What an entry's form can do. */
function actions(table, index) {
  const then = (work) => async (values) => show(await work(values));
  const [method, path] = index == null ? ["POST", table] : ["PATCH", `${table}/${index}`];
  return { index, file: setup.file, save: then((values) => change(method, path, values)), remove: then(() => change("DELETE", path)), cancel: () => show(null) };
}

function card(title, button, ...content) {
  return html("div", { class: "card" }, html("header", {}, html("h2", {}, title), button), ...content);
}

function row(entry, name, words, ...extras) {
  const edit = entry && html("button", { "aria-label": `Change ${name}`, onclick: () => show(entry) }, "Change");
  return html("div", { class: "entry" }, html("div", {}, html("b", {}, name), html("small", {}, words)), ...extras, edit);
}

const adding = (table, label) => open !== `${table}/new` && html("button", { onclick: () => show(`${table}/new`) }, icon("plus"), label);

const note = (...words) => html("p", { class: "note" }, words);

function camerasCard() {
  const fixed = setup.fixed_cameras;
  const entry = (camera, index) =>
    open === `cameras/${index}`
      ? cameraForm(camera, actions("cameras", index))
      : row(
          !fixed && `cameras/${index}`,
          camera.name,
          camera.source,
          cameraPill(camera.name, drawing.signal),
          html("a", { class: "button", href: link("zones", { camera: camera.name }) }, "Draw zones"),
        );
  return card(
    "Cameras",
    !fixed && adding("cameras", "Add a camera"),
    setup.cameras.map(entry),
    open === "cameras/new" && cameraForm(null, actions("cameras")),
    fixed && note("These were given on the command line. To manage cameras here, start vidtrack watch without them."),
  );
}

function alertsCard() {
  const formFor = (rule, index) => alertForm(rule, { ...actions("alerts", index), broker: setup.mqtt });
  const entry = (rule, index) =>
    open === `alerts/${index}` ? formFor(rule, index) : row(`alerts/${index}`, rule.name ?? `Alert ${index + 1}`, describe(rule));
  return card(
    "Alerts",
    adding("alerts", "Add an alert"),
    setup.alerts.map(entry),
    open === "alerts/new" ? formFor() : !setup.alerts.length && note("Get a message with a picture when somebody comes."),
  );
}

/** A row that opens into a form for a whole table or two. */
function settings(entry, name, words, fields, save, ...others) {
  if (open !== entry) return row(entry, name, words);
  const buttons = [["Save", async (data) => show(await save(data)), "primary"], ["Cancel", () => show(null), "quiet"]];
  return form([html("b", {}, name), ...fields], [...buttons, ...others]);
}

function storageEntry() {
  const { storage: { days, gigabytes }, clips: { sound } } = setup;
  const number = (label, name, value) => field(label, { type: "number", name, value, min: 0, step: "any", required: true });
  const fields = [
    pair(number("Keep for (days)", "days", days), number("At most (GB)", "gigabytes", gigabytes)),
    html("small", {}, "Lowering a limit deletes the oldest at once. Visits kept for ever stay."),
    tick("Record sound, where a camera has it", "sound", sound),
  ];
  return settings("storage", "Storage", `${days} days, at most ${gigabytes} GB, ${sound ? "with" : "without"} sound`, fields, async (data) => {
    await change("PATCH", "storage", { days: +data.get("days"), gigabytes: +data.get("gigabytes") });
    if (data.has("sound") !== sound) await change("PATCH", "clips", { sound: !sound });
  });
}

function linkEntry() {
  const { url } = setup.web;
  const hint = "A phone can open links only if it can reach this page: see Access from other devices in the manual.";
  const fields = [field("This page's address", { name: "url", value: url, placeholder: location.origin }, hint)];
  const save = (data) => change("PATCH", "web", { url: data.get("url") || null });
  return settings("web", "Links in alerts", url ?? "The address that vidtrack listens on", fields, save);
}

function brokerEntry() {
  const { host, port = 1883, username, tls } = setup.mqtt ?? {};
  const fields = [
    pair(field("MQTT broker", { name: "host", value: host, required: true }), field("Port", { name: "port", type: "number", value: port, required: true })),
    pair(
      field("User name", { name: "username", value: username }),
      field("Password", { name: "password", type: "password", autocomplete: "new-password", placeholder: username && "Unchanged" }),
    ),
    tick("Encrypt (TLS)", "tls", !!tls),
  ];
  const save = (data) =>
    change("PATCH", "mqtt", {
      host: data.get("host"),
      port: +data.get("port"),
      username: data.get("username") || null,
      password: data.get("username") ? data.get("password") || undefined : null,
      tls: data.has("tls"),
    });
  const remove = host && ["Remove", async () => show(await change("DELETE", "mqtt")), "quiet complaint"];
  return settings("mqtt", "Home Assistant", host ? `MQTT at ${host}:${port}` : "Not connected", fields, save, remove);
}

function welcome() {
  return html(
    "div",
    { class: "card welcome" },
    html("h1", {}, "Add your first camera"),
    html("p", {}, "vidtrack will keep a picture and a clip of each visit, on this computer, and can tell your phone."),
    cameraForm(null, { ...actions("cameras"), cancel: null }),
  );
}

function draw() {
  drawing.abort();
  drawing = new AbortController();
  const all = () => [camerasCard(), alertsCard(), card("Settings", null, storageEntry(), linkEntry(), brokerEntry()), note(`Saved in ${setup.file}`)];
  byId("setup-view").replaceChildren(...(setup.cameras.length ? all() : [welcome()]));
}

export async function showSetup(signal) {
  signal.addEventListener("abort", () => drawing.abort());
  try {
    await refreshStatus(); // the alert form offers its zones, and one may just have been drawn
    setup = await get("/api/setup", {}, signal);
    show(null);
  } catch (error) {
    if (!signal.aborted) byId("setup-view").replaceChildren(note(capital(error.message)));
  }
}
