/** Fields whose values come from the address, and forms that put them back there. */

import { address, refresh } from "./address.js";
import { choicesAt } from "./answers.js";
import { element } from "./dom.js";

/** @typedef {import("./types.js").Child} Child */

const FILTERS = ["composer", "corpus", "idiom", "tag", "year_from", "year_to", "source", "min_confidence"];

/** @type {(text: string, control: HTMLElement, className?: string) => HTMLElement} */
export const labelled = (text, control, className = "") =>
  element("label", { className: `field ${className}` }, element("span", {}, text), control);

/** @param {URLSearchParams} parameters */
export function fieldsOf(parameters) {
  return {
    /** @type {(name: string, text: string, properties?: Partial<HTMLInputElement>) => HTMLElement} */
    input: (name, text, properties = {}) =>
      labelled(
        text,
        element("input", { id: name, name, defaultValue: parameters.get(name) ?? "", ...properties }),
        properties.type === "number" ? "short" : "long",
      ),
    /** @type {(name: string, text: string, choices: Record<string, string>) => HTMLElement} */
    select: (name, text, choices) => {
      const chosen = parameters.get(name) ?? "";
      // What the address asks for is shown even if it is not on offer, so that it can be taken back.
      const unknown = chosen && !Object.hasOwn(choices, chosen) ? [[chosen, chosen]] : [];
      const options = [...Object.entries(choices), ...unknown].map(([value, shown]) =>
        element("option", { value, selected: value === chosen }, shown),
      );
      return labelled(text, element("select", { id: name, name, ariaLabel: text }, ...options));
    },
  };
}

/**
 * A choice applies at once, and text on Enter.
 * @param {string} path
 * @param {Record<string, string>} fixed
 * @param {Child[]} children
 */
export function form(path, fixed, ...children) {
  const made = element("form", { className: "card form" }, ...children);
  made.onsubmit = (event) => {
    event.preventDefault();
    const values = /** @type {Record<string, string>} */ (Object.fromEntries(new FormData(made)));
    for (const field of made.querySelectorAll("input")) field.defaultValue = field.value;
    const target = address(path, { ...fixed, ...values });
    if (target === location.hash) refresh();
    else location.hash = target;
  };
  made.addEventListener("change", ({ target }) => target instanceof HTMLSelectElement && made.requestSubmit());
  return made;
}

/** @param {URLSearchParams} parameters Of these, what the `filterFields` have set. */
export const filtersIn = (parameters) => Object.fromEntries([...parameters].filter(([name]) => FILTERS.includes(name)));

/**
 * The fields that choose scores, and with `labels` those that choose whose labels count.
 * @param {URLSearchParams} parameters
 */
export async function filterFields(parameters, labels = true, byTag = false) {
  const { composers, corpora, tags, idioms } = await choicesAt("/facets", { composers: [], corpora: [], tags: [], idioms: [] });
  const { input, select } = fieldsOf(parameters);
  /** @type {(names: string[]) => Record<string, string>} */
  const any = (names) => ({ "": "Any", ...Object.fromEntries(names.map((name) => [name, name])) });
  const sources = { "": "Preferred", annotation: "Annotations", model: "Predictions" };
  return [
    select("composer", "Composer", any(composers)),
    select("corpus", "Corpus", any(corpora)),
    ...(idioms.length > 1 || parameters.has("idiom") ? [select("idiom", "Idiom", any(idioms))] : []),
    ...(byTag && (tags.length || parameters.has("tag")) ? [select("tag", "Tag", any(tags))] : []),
    input("year_from", "From year", { type: "number" }),
    input("year_to", "To year", { type: "number" }),
    ...(labels
      ? [
          select("source", "Labels", sources),
          input("min_confidence", "Least confidence", { type: "number", min: "0", max: "1", step: "0.05" }),
        ]
      : []),
  ];
}

/**
 * The parameters but those that are the page's own.
 * @param {URLSearchParams} parameters
 * @param {string[]} own
 */
export const asked = (parameters, ...own) =>
  Object.fromEntries([...parameters].filter(([name]) => !["page", ...own].includes(name)));

/** @type {(path: string, name: string, choices: Record<string, string>, current: string, kept?: Record<string, string>) => HTMLElement} */
export const tabs = (path, name, choices, current, kept = {}) =>
  element(
    "nav",
    { className: "tabs" },
    ...Object.entries(choices).map(([value, text]) => {
      const href = address(path, { ...kept, [name]: value });
      return element("a", { id: `tab-${value}`, href, ariaCurrent: `${value === current}` }, text);
    }),
  );
