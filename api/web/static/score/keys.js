/** The keys that work anywhere on a score's page, and the list of all keys. */

import { element } from "../dom.js";
import { typedTasks } from "./tasks.js";

/** @type {Record<string, Record<string, string>>} What can be typed, for each task of the box. */
const EXAMPLES = {
  harmony: { "V7, G:ii6": "A numeral, or one in a new key", "PAC, I|PAC": "A cadence", "1, 2, 3": "Take that alternative" },
  figures: { "6, 6/#4, b": "Figures, from the top down" },
  symbols: { "Dm7/F, N.C.": "A chord symbol" },
  keys: { "G, f#": "A major or a minor key" },
  cadence: { "ph, G:auth": "A cadence, or one with its goal", "↓, ↑": "The kinds of cadence" },
};

const KEYS = {
  "Alt+↓, Alt+↑": "Type another kind of label here",
  Space: "Save, and on to the next beat or label. Outside the box: play, stop",
  "Shift+Space": "Save, and back",
  ";": "Save, and on to the next note",
  Enter: "Confirm, and on to the next label",
  "Ctrl+Z, Ctrl+Y": "Undo, redo",
  "Shift+arrows": "Select a range, as dragging does",
  "K, C, L": "Its key, checked, its label",
  F: "Find its notes",
  Esc: "Close",
};
const RANGE_KEYS = { k: "range-key", l: "range-label", c: "range-check" };

/**
 * It is hidden for a score on which nothing is typed.
 * @param {import("./desk.js").Desk} desk
 */
export function keyHelp(desk) {
  const list = element("dl");
  const help = element("details", { className: "card keys" }, element("summary", {}, "Keyboard"), list);
  desk.addEventListener("drawn", () => {
    const examples = typedTasks(desk.score).flatMap((task) => Object.entries(EXAMPLES[task]));
    const meanings = [...examples, ...Object.entries(KEYS)];
    list.replaceChildren(...meanings.flatMap(([keys, meaning]) => [element("dt", {}, keys), element("dd", {}, meaning)]));
    help.hidden = !examples.length;
  });
  help.open = localStorage.getItem("keys") !== "folded";
  help.ontoggle = () => localStorage.setItem("keys", help.open ? "" : "folded");
  return help;
}

/**
 * Listens until the desk has left the page.
 * @param {import("./desk.js").Desk} desk
 * @param {import("./panel.js").Panel} panel
 * @param {import("./player.js").Player} player
 */
export function listenToKeys(desk, panel, player) {
  /** @param {KeyboardEvent} event */
  const listen = (event) => {
    if (!desk.frame.isConnected) return removeEventListener("keydown", listen, { capture: true });
    if (document.querySelector("dialog[open]")) return;
    const isOnMusic = event.target === document.body || desk.sheet.contains(/** @type {Node} */ (event.target));
    if (event.key === " " && isOnMusic && !event.repeat) player.toggle();
    else if (!press(desk, panel, event)) return;
    event.preventDefault();
    event.stopPropagation();
  };
  addEventListener("keydown", listen, { capture: true });
}

/**
 * Returns whether the key has a meaning here.
 * @type {(desk: import("./desk.js").Desk, panel: import("./panel.js").Panel, event: KeyboardEvent) => boolean}
 */
function press(desk, panel, { key, target, shiftKey, ctrlKey, metaKey, altKey }) {
  const { entry, selection } = panel;
  const focused = /** @type {Element} */ (target);
  const letter = key.toLowerCase();
  if (key === "Escape" && !panel.element.hidden) {
    if (focused === entry.field) entry.revert();
    panel.close();
    return true;
  }
  if (ctrlKey || metaKey) {
    // Other fields undo their own text.
    if (!["z", "y"].includes(letter) || (focused !== entry.field && focused.matches("input, textarea"))) return false;
    if (entry.dirty) entry.revert();
    else undo(desk, panel, letter === "y" || shiftKey);
    return true;
  }
  if (altKey || !(desk.sheet.contains(focused) || focused === document.body)) return false;
  const [row, position] = focused.id.split("-");
  const onset = desk.rows[row]?.items[Number(position)]?.onset ?? pointedOnset(desk) ?? panel.onset;
  if (shiftKey && key.startsWith("Arrow")) selection.extend(key, onset);
  else if (letter === "f" && (selection.span || desk.picking)) document.getElementById("find-notes")?.click();
  else if (selection.span && letter in RANGE_KEYS) {
    const control = document.getElementById(Object(RANGE_KEYS)[letter]);
    if (control instanceof HTMLButtonElement) control.click();
    else control?.focus();
  } else {
    // The letter itself goes into the box, which has the focus by then.
    if (!selection.span && !desk.picking) startTyping(desk, entry, key, onset ?? desk.page.onset, desk.rows[row]?.task);
    return false;
  }
  return true;
}

/**
 * Open the box if a label can begin with the key: for the task that has the focus, or the last one.
 * @type {(desk: import("./desk.js").Desk, entry: import("./entry.js").Entry, key: string, onset: number, focused?: string) => void}
 */
function startTyping(desk, entry, key, onset, focused) {
  const tasks = desk.editable ? typedTasks(desk.score) : [];
  const task = [focused, entry.usualTask].find((name) => name && tasks.includes(name));
  const opening = task === "figures" ? /^[1-9#bn]$/ : /^[A-Za-z#]$/;
  if (task && opening.test(key)) entry.open(onset, { task });
}

/** @param {import("./desk.js").Desk} desk */
function pointedOnset({ sheet, score }) {
  const id = sheet.querySelector(".note.pointed")?.id.split("-")[0];
  return id ? score.notes[Number(id.slice(1))]?.onset : undefined;
}

/**
 * The box for typing goes back to the place of the change.
 * @type {(desk: import("./desk.js").Desk, panel: import("./panel.js").Panel, again?: boolean) => void}
 */
export function undo(desk, { entry }, again = false) {
  if (!desk.editable) return;
  const step = again ? desk.saver.redo() : desk.saver.undo();
  if (step?.onset === undefined) return;
  const task = typedTasks(desk.score).find((name) => name === step.change?.task);
  if (entry.onset === undefined) desk.turnTo(step.onset);
  else entry.open(step.onset, { task, focus: document.activeElement === entry.field });
}
