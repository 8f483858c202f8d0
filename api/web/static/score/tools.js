/** What the panel offers for a numeral, a cadence and a note. */

import { get, scorePath } from "../api.js";
import { box, button, element, faint, percent, submitting } from "../dom.js";
import { drafted } from "../drafts.js";
import { labelled } from "../forms.js";
import { explanation } from "./explanation.js";
import { details } from "./labels.js";
import { countingLayer, isPredicted, withOrigins } from "./origins.js";
import { endOf, sameTime, SLACK } from "./places.js";
import { CADENCES } from "./typed.js";

/** @typedef {import("../types.js").Item} Item */
/** @typedef {import("../types.js").Note} Note */
/** @typedef {import("./desk.js").Desk} Desk */

/** @type {(id: string, values: string[], chosen?: string) => HTMLSelectElement} */
const choice = (id, values, chosen) =>
  element("select", { id }, ...values.map((value) => element("option", { selected: value === chosen }, value)));

/**
 * Whether the item is of the preferred layer or of the model's under it.
 * @type {(desk: Desk, task: string, item: Item) => string}
 */
const layerOf = (desk, task, item) => (!isPredicted(item) || desk.preferredItems(task).includes(item) ? "preferred" : "model");

/** @type {(desk: Desk, entry: import("./entry.js").Entry, item: Item) => HTMLElement[]} */
export function numeralTools(desk, entry, item) {
  // A label that is still on its way has nothing but its numeral and key.
  const stored = "root" in item;
  const about = stored ? [explanation(desk, "harmony", item, layerOf(desk, "harmony", item)), ...details(item).map((text) => faint(text))] : [];
  if (!desk.editable) return about;
  const others = (item.alternatives ?? []).map((other, index) => {
    const share = other.confidence === undefined ? "" : ` (${percent(other.confidence)})`;
    const key = other.key === item.key ? "" : `${other.key}: `;
    const made = button(` ${key}${other.numeral}${share}`, () => entry.choose(other));
    made.prepend(element("kbd", {}, `${index + 1}`));
    return made;
  });
  const confirm = isPredicted(item) ? [button("Confirm", () => entry.commit(true), "primary")] : [];
  return [box("row", ...confirm, ...others, button("Remove", () => entry.remove())), ...about];
}

/** @type {(desk: Desk, onset: number, item?: Item) => HTMLElement} */
function cadenceRow(desk, onset, item = desk.preferredItems("cadence").find((other) => sameTime(other.onset, onset))) {
  const kinds = choice("cadence-type", CADENCES, item?.type);
  const set = () => void desk.correct(kinds.value, { task: "cadence", onset, type: kinds.value });
  return box("row", labelled("Cadence", kinds), button("Set cadence", set));
}

/** @type {(desk: Desk, item: Item) => HTMLElement[]} */
export function cadenceTools(desk, item) {
  const about = explanation(desk, "cadence", item, layerOf(desk, "cadence", item));
  if (!desk.editable) return [about];
  const place = { task: "cadence", onset: item.onset };
  const confirm = button("Confirm", () => void desk.correct(`${item.type}`, { ...place, type: item.type }), "primary");
  const remove = button("Remove", () => void desk.correct("the removal", { ...place, remove: true }));
  return [box("row", ...(isPredicted(item) ? [confirm] : []), remove), cadenceRow(desk, item.onset, item), about];
}

/**
 * Links are corrected in the layer that is coloured, or else in lines.
 * @param {Desk} desk
 */
const linkTask = (desk) => (desk.parameters.get("colours") === "voices" ? "voices" : "lines");

/**
 * Run an action now, and after each new engraving for as long as a control is on the page.
 * @type {(desk: Desk, control: Element, action: () => void) => void}
 */
function whileShown(desk, control, action) {
  const again = () => (control.isConnected ? action() : desk.removeEventListener("drawn", again));
  desk.addEventListener("drawn", again);
  action();
}

/** @type {(desk: Desk, note: Note, startLink: () => void) => HTMLElement[]} */
export function noteTools(desk, { onset }, startLink) {
  const level = choice("form-level", ["phrase", "theme", "section"]);
  const name = drafted(`form label ${desk.id} ${onset}`, element("input", { id: "form-label", size: 4 }));
  const border = (/** @type {boolean} */ remove) => () =>
    void desk.correct(`the start of a ${level.value}`, { task: "form", onset, level: level.value, label: name.value, remove });
  const removeStart = button("Remove the start", border(true));
  const offerRemoval = () => {
    const segments = desk.preferredItems("form").filter((segment) => segment.level === level.value);
    removeStart.hidden = !segments.slice(1).some((segment) => sameTime(segment.onset, onset));
  };
  level.onchange = offerRemoval;
  whileShown(desk, removeStart, offerRemoval);
  const borderButtons = [element("button", {}, "Add"), removeStart];
  const part = choice("form-function", ["exposition", "development", "recapitulation", "coda", "none"]);
  const startPart = () => void desk.correct(`the start of the ${part.value}`, { task: "form", onset, function: part.value });
  return [
    cadenceRow(desk, onset),
    submitting("row", border(false), labelled("Start of a", level), labelled("Label", name), ...borderButtons),
    box("row", labelled("Part of a sonata form", part), button("Starts here", startPart)),
    box("row", button(`Link or unlink in ${linkTask(desk)}…`, startLink)),
  ];
}

/** @type {(desk: Desk, from: Note, to: Note) => HTMLElement} */
export function linkTools(desk, from, to) {
  const link = (/** @type {boolean} */ remove) => () =>
    void desk.correct("the link", { task: linkTask(desk), from: from.id, to: to.id, remove }, from.onset);
  if (from === to || endOf(from) > to.onset + SLACK) return faint("Only a note that has ended can be linked to the next.");
  const unlink = Object.assign(button("Unlink", link(true)), { hidden: true });
  whileShown(desk, unlink, async () => {
    // The page has the links only while it colours them.
    const score = await get(scorePath(desk.id), { task: linkTask(desk) }).then(withOrigins, () => undefined);
    const links = score && countingLayer(score, linkTask(desk))?.items;
    unlink.hidden = Boolean(score) && !links?.some((item) => item.from === from.id && item.to === to.id);
  });
  return box("row", button("Link", link(false)), unlink);
}
