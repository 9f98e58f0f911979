// The parts that the forms of the setup view are made of.

import { capital, html } from "./dom.js";

export function field(label, attributes, ...hint) {
  const input = html("input", { autocomplete: "off", autocapitalize: "off", spellcheck: "false", ...attributes });
  return html("div", { class: "field" }, html("label", {}, label, input), hint.length > 0 && html("small", {}, hint));
}

export const tick = (label, name, checked) => html("label", {}, html("input", { type: "checkbox", name, checked }), label);

export const pair = (...fields) => html("div", { class: "pair" }, fields);

export const more = (summary, open, ...fields) => html("details", { open }, html("summary", {}, summary), html("div", {}, fields));

/** Any number of [value, label] options. What is chosen but no longer offered stays, to be unticked. */
export function choices(legend, name, options, chosen, hint) {
  const gone = (chosen ?? []).filter((value) => !options.some(([offered]) => offered === value));
  const choice = ([value, label]) =>
    html("label", { class: "choice" }, html("input", { type: "checkbox", name, value, checked: !!chosen?.includes(value) }), label);
  const all = [...options, ...gone.map((value) => [value, value])];
  return all.length > 0 && html("fieldset", {}, html("legend", {}, legend, hint && html("small", {}, ` · ${hint}`)), all.map(choice));
}

/** A form whose buttons are [label, work, class]. `work` gets the form's data and may return words to show. */
export function form(fields, actions) {
  const outcome = html("p", { class: "outcome", role: "status" });
  const run = async (work) => {
    buttons.forEach((button) => (button.disabled = true));
    tell("plain", "One moment…");
    try {
      tell("good", (await work(new FormData(element))) ?? "");
    } catch (error) {
      tell("bad", capital(error.message));
    }
    buttons.forEach((button) => (button.disabled = false));
  };
  const tell = (tone, words) => Object.assign(outcome, { textContent: words }).setAttribute("data-tone", tone);
  const button = ([label, work, look]) =>
    look === "primary" ? html("button", { class: look }, label) : html("button", { type: "button", class: look, onclick: () => run(work) }, label);
  const offered = actions.filter(Boolean);
  const buttons = offered.map(button);
  const onsubmit = (submit) => {
    submit.preventDefault();
    run(offered.find(([, , look]) => look === "primary")[1]);
  };
  const element = html("form", { class: "setup-form", onsubmit }, fields, outcome, html("div", { class: "actions" }, buttons));
  return element;
}

/** A secret is shown only in outline. Left as shown it is kept, and emptied it is removed. */
export const unlessUnchanged = (typed, shown) => (typed === (shown ?? "") ? undefined : typed || null);
