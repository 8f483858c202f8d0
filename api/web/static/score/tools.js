/** What the panel offers for a printed label and for a note. */

import { get, scorePath } from "../api.js";
import { box, button, element, faint, percent, submitting } from "../dom.js";
import { drafted } from "../drafts.js";
import { labelled } from "../forms.js";
import { explanation } from "./explanation.js";
import { details } from "./labels.js";
import { countingLayer, isPredicted, withOrigins } from "./origins.js";
import { endOf, sameTime, SLACK } from "./places.js";
import { roleLines } from "./roles.js";
import { isWithheld } from "./tasks.js";
import { CADENCES, MODAL_CADENCES, noteName } from "./typed.js";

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

/**
 * What is said of a label, and what can be done with it.
 * @type {(desk: Desk, entry: import("./entry.js").Entry, task: string, item: Item) => HTMLElement[]}
 */
export function labelTools(desk, entry, task, item) {
  // A label that is still on its way has nothing but what was typed.
  const about = item.source ? [explanation(desk, task, item, layerOf(desk, task, item)), ...details(item).map((text) => faint(text))] : [];
  const roles = roleLines(desk.score, item);
  if (!desk.editable) return [...roles, ...about];
  const isAtBox = entry.onset !== undefined && entry.task === task;
  const actions = isAtBox ? boxButtons(entry, item) : cadenceButtons(desk, item);
  return [...roles, actions, ...(task === "cadence" ? [cadenceRow(desk, item.onset, item)] : []), ...about];
}

/** @type {(entry: import("./entry.js").Entry, item: Item) => HTMLElement} */
function boxButtons(entry, item) {
  const others = (item.alternatives ?? []).map((other, index) => {
    const share = other.confidence === undefined ? "" : ` (${percent(other.confidence)})`;
    const key = other.key === item.key ? "" : `${other.key}: `;
    const made = button(` ${key}${other.numeral}${share}`, () => entry.choose(other));
    made.prepend(element("kbd", {}, `${index + 1}`));
    return made;
  });
  const confirm = isPredicted(item) ? [button("Confirm", () => entry.commit(true), "primary")] : [];
  return box("row", ...confirm, ...others, button("Remove", () => entry.remove()));
}

/**
 * A modal cadence has a goal, which the notes give if she leaves it empty.
 * @type {(desk: Desk, onset: number, item?: Item) => HTMLElement}
 */
export function cadenceRow(desk, onset, item = desk.preferredItems("cadence").find((other) => sameTime(other.onset, onset))) {
  const isModal = item ? MODAL_CADENCES.includes(`${item.type}`) : desk.score.idiom === "modal polyphony";
  const kinds = choice("cadence-type", isModal ? MODAL_CADENCES : CADENCES, item?.type);
  const goal = element("input", { id: "cadence-goal", value: item?.goal ?? "", size: 2, maxLength: 3 });
  const set = () => void desk.correct(kinds.value, { task: "cadence", onset, type: kinds.value, goal: noteName(goal.value) || undefined });
  return submitting("row", set, labelled("Cadence", kinds), isModal ? labelled("Goal", goal) : "", element("button", {}, "Set cadence"));
}

/** @type {(desk: Desk, item: Item) => HTMLElement} */
function cadenceButtons(desk, item) {
  const place = { task: "cadence", onset: item.onset };
  const confirm = button("Confirm", () => void desk.correct(`${item.type}`, { ...place, type: item.type, goal: item.goal }), "primary");
  const remove = button("Remove", () => void desk.correct("the removal", { ...place, remove: true }));
  return box("row", ...(isPredicted(item) ? [confirm] : []), remove);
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
    submitting("row", border(false), labelled("Start of a", level), labelled("Label", name), ...borderButtons),
    ...(isWithheld(desk.score, "form") ? [] : [box("row", labelled("Part of a sonata form", part), button("Starts here", startPart))]),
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
