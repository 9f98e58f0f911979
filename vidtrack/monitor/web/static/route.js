// The part of the address after "#": a view's name, and its filters as a query.

import { address } from "./api.js";

export const viewName = () => location.hash.slice(1).split("?")[0];

export const chosen = () => Object.fromEntries(new URLSearchParams(location.hash.replace(/^[^?]*/, "")));

export const link = (view, filters) => address(`#${view}`, filters).replace(/\?$/, "");

/** The present address with some filters changed. Null removes one. */
export const changed = (filters) => link(viewName() || "visits", { ...chosen(), ...filters });

/** Change filters and show the view again. */
export const go = (filters) => (location.hash = changed(filters));

/** Change filters in the address alone. */
export const remember = (filters) => history.replaceState(null, "", changed(filters));

/** Keep a form's fields and the address in step. The first option of each list is its default. */
export function bind(form) {
  const filters = chosen();
  for (const field of [...form.elements].filter(({ name }) => name)) {
    const value = filters[field.name];
    if (field.options && value && ![...field.options].some((option) => option.value === value)) {
      field.add(new Option(value, value));
    }
    field.value = value ?? field.options?.[0]?.value ?? "";
  }
  form.onsubmit = (submit) => submit.preventDefault();
  form.onchange = ({ target }) => go({ [target.name]: target.value });
}
