/** Makes the labels and notes of an engraved page answer to the pointer and the keyboard. */

import { counted, percent, shape } from "../dom.js";
import { headsOf, mark } from "../engraved.js";
import { whose } from "./origins.js";

/** @typedef {import("../types.js").Item} Item */

/**
 * The numeral with its changes, as in V7(4)/ii.
 * @param {Item} item
 */
export function numeralOf({ numeral, changes }) {
  return changes && !numeral?.includes("(") ? numeral?.replace(/^[^/]*/, (head) => `${head}(${changes})`) : numeral;
}

/**
 * `f#` is "F# minor".
 * @param {string} key
 */
export const keyName = (key) => `${key[0].toUpperCase()}${key.slice(1)} ${/^[a-g]/.test(key) ? "minor" : "major"}`;

/**
 * A label without the key that it is in: "V7", "6/#4", "Dm7", "PAC", "phrygian on E", or a key by itself.
 * @param {Item} item
 */
export function labelText(item) {
  const { figures, text, type, goal, kind, label, key } = item;
  if (figures) return [figures].flat().join("/");
  if (goal) return `${type} on ${goal}`;
  return numeralOf(item) ?? text ?? type ?? kind ?? label ?? key;
}

/**
 * Such as "V7 in G (93%)".
 * @param {Item} item
 */
export function describe(item) {
  const { numeral, type, key, goal, confidence } = item;
  let name = labelText(item);
  if (key) name = numeral || type ? `${name} in ${key}` : keyName(key);
  return confidence === undefined || goal ? name : `${name} (${percent(confidence)})`;
}

/**
 * A label of any task, such as "G: V7", "PAC" or "suspension".
 * @param {Item} item
 */
export function labelName(item) {
  if (item.numeral) return [item.key, numeralOf(item)].filter(Boolean).join(": ");
  if (item.motif) return `motif ${item.motif}`;
  if (item.from) return `link ${item.from} to ${item.to}`;
  if (item.level) return [item.level, item.label, item.function].filter(Boolean).join(" ");
  return labelText(item);
}

/**
 * Such as "C: I, C: V (annotated by Ana), C: vi (predicted)".
 * @param {Item[]} items
 */
export function labelsInWords(items) {
  if (items[0]?.motif) return occurrencesInWords(items);
  const sources = items.map((item) => whose(items.length > 1 ? { ...item, confidence: undefined } : item));
  const words = items.map((item, index) => {
    const endsRun = sources[index] !== sources[index + 1];
    return endsRun ? `${labelName(item)} (${sources[index]})` : labelName(item);
  });
  return words.join(", ") || "No label";
}

/**
 * Such as "motif a: 12 occurrences (predicted), motif a: 1 occurrence (corrected or confirmed by Ana)".
 * @param {Item[]} items
 */
function occurrencesInWords(items) {
  const sourceOf = (/** @type {Item} */ item) => whose({ ...item, confidence: undefined });
  const groups = [...Map.groupBy(items, (item) => labelName(item) + sourceOf(item)).values()];
  return groups.map((own) => `${labelName(own[0])}: ${counted(own.length, "occurrence")} (${sourceOf(own[0])})`).join(", ");
}

/**
 * What a label has beside its text, in sentences.
 * @param {Item} item
 */
export function details({ pivot, pedal, held }) {
  const sentences = [];
  if (pivot) sentences.push(`Pivot chord: also ${pivot.numeral} in ${pivot.key}.`);
  if (pedal) sentences.push(`Over a pedal point on ${pedal}.`);
  if (held?.length) sentences.push(`Held on by a line: ${held.join(", ")}.`);
  return sentences;
}

/**
 * The notes that a label lights. A chord symbol has all that sound while it lasts.
 * @type {(item: Item, score: import("../types.js").Score) => string[]}
 */
export function notesOf({ notes, onset, duration, text }, score) {
  const during = score.notes.filter(
    (note) => note.onset < onset + duration - 1e-9 && note.onset + note.duration > onset + 1e-9,
  );
  return notes && !text ? notes : during.map((note) => note.id);
}

/**
 * @param {HTMLElement} sheet
 * @param {import("../types.js").Score} score
 * @param {Record<string, import("../types.js").Layer>} rows
 * @param {import("./panel.js").Panel} panel
 */
export function wireSheet(sheet, score, rows, panel) {
  for (const label of sheet.querySelectorAll(".label[id]")) {
    const [row, position] = label.id.split("-");
    const item = rows[row]?.items[Number(position)];
    if (!item || row === "form") continue;
    label.prepend(shape("title", {}, [describe(item), whose(item), ...details(item)].join("\n")));
    label.classList.toggle("unsure", (item.confidence ?? 1) < 0.5);
    label.setAttribute("tabindex", "0");
    label.setAttribute("role", "button");
    // The title, with the source, then is its description.
    label.setAttribute("aria-label", describe(item));
    label.addEventListener("pointerenter", () => mark(sheet, notesOf(item, score), "pointed"));
    label.addEventListener("pointerleave", () => mark(sheet, [], "pointed"));
    label.addEventListener("click", () => panel.showLabel(rows[row], item));
  }
  const heads = new Set([...sheet.querySelectorAll(".note")].map((head) => head.id));
  const printed = score.notes.filter((note) => heads.has(note.id));
  let current = -1;
  /** From the note that is pointed at, or else from the last that is selected. */
  const position = () => {
    const selected = [...sheet.querySelectorAll(".note.chosen")].map((head) => head.id);
    return current < 0 ? printed.findLastIndex(({ id }) => selected.includes(id)) : current;
  };
  sheet.addEventListener("click", ({ target }) => {
    const id = /** @type {Element} */ (target).closest(".note")?.id.split("-")[0];
    if (id) panel.showNote(score.notes[Number(id.slice(1))]);
  });
  sheet.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (event.key === "Enter" && event.target !== sheet) event.target?.dispatchEvent(new Event("click"));
    else if (event.key === "Enter" && current >= 0) panel.showNote(printed[current]);
    else if (step && printed.length) {
      current = Math.min(Math.max(position() + step, 0), printed.length - 1);
      mark(sheet, [printed[current].id], "pointed");
      headsOf(sheet, printed[current].id)[0].scrollIntoView({ block: "nearest" });
    } else return;
    event.preventDefault();
  });
}
