/** The kinds of patterns, and how far the model's finds of each can be trusted. */

import { choicesAt } from "./answers.js";
import { element, percent } from "./dom.js";
import { labelled } from "./forms.js";

/**
 * @typedef {object} Kind
 * @property {string} name
 * @property {string} family
 * @property {string} description
 * @property {number | null} precision
 * @property {number} finds
 * @property {string} against
 * @property {boolean} suggestion
 * @property {boolean} looked_for
 */

/** The family whose patterns are each about one note. */
export const OUTSIDE = "outside the chord";

/** Those that voices have in a modal cadence. */
export const ROLES = /** @type {const} */ (["cantizans", "tenorizans", "bassizans"]);

/** @type {() => Promise<Kind[]>} */
export const fetchKinds = () => choicesAt("/patterns", []);

/** @param {string} text */
export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {Kind} kind */
export function trust({ precision, finds, against, suggestion, looked_for }) {
  if (!looked_for) return "The model does not look for it. Only people add it.";
  if (precision === null) return "A suggestion: its precision has not been measured.";
  const measured = `${percent(precision)} of ${finds.toLocaleString("en")} finds agreed with ${against}.`;
  return suggestion ? `A suggestion: only ${measured}` : measured;
}

/**
 * One line for each kind, and more than two folded away.
 * @param {Kind[]} kinds
 */
export function trustList(kinds) {
  const lines = kinds.map((kind) => {
    const name = kinds.length > 1 ? [element("b", {}, `${capitalized(kind.name)}. `)] : [];
    return element("li", { className: kind.suggestion ? "suggestion" : "" }, ...name, `${kind.description} ${trust(kind)}`);
  });
  const list = element("ul", { className: "trust" }, ...lines);
  return kinds.length > 2 ? element("details", {}, element("summary", {}, "What these are, and how often they are right"), list) : list;
}

/**
 * A choice among the kinds, grouped by family.
 * @param {Kind[]} kinds
 * @param {{id: string, text: string, value?: string | null, none?: string, families?: boolean}} options
 *   `none` names the empty choice, and with `families` a whole family can be chosen.
 */
export function kindField(kinds, { id, text, value, none, families = true }) {
  /** @type {(name: string, shown: string) => HTMLElement} */
  const option = (name, shown) => element("option", { value: name, selected: name === (value ?? "") }, shown);
  const groups = [...Map.groupBy(kinds, (kind) => kind.family)].map(([family, own]) =>
    element(
      "optgroup",
      { label: capitalized(family) },
      ...(families ? [option(family, `${capitalized(family)}: all`)] : []),
      ...own.map(({ name }) => option(name, capitalized(name))),
    ),
  );
  const isOffered = !value || kinds.some(({ name, family }) => [name, family].includes(value));
  const first = [...(none ? [option("", none)] : []), ...(isOffered ? [] : [option(value, value)])];
  const choice = element("select", { id, name: id, ariaLabel: text }, ...first, ...groups);
  return Object.assign(labelled(text, choice), { choice });
}
