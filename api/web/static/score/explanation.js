/** A label in musical words, and behind a click what the model went by. */

import { follow, get, post, scorePath } from "../api.js";
import { barChart } from "../charts.js";
import { box, element, errorBox, faint } from "../dom.js";
import { mark } from "../engraved.js";
import { asOf } from "./content.js";
import { describe } from "./labels.js";
import { isPredicted } from "./origins.js";
import { drawRelations } from "./overlays.js";

/** @typedef {import("../types.js").Item} Item */

/** Nothing is asked about a label that the typist only passes. */
const PAUSE_MILLISECONDS = 200;

/** @param {HTMLElement} sheet */
export function clearExplanation(sheet) {
  mark(sheet, [], "reason");
  drawRelations(sheet, [], "reasons");
}

/** @type {(desk: import("./desk.js").Desk, task: string, item: Item, labels: string) => HTMLElement} */
export function explanation(desk, task, item, labels) {
  const sentence = element("p", { className: "sentence" });
  setTimeout(async () => {
    if (!sentence.isConnected) return;
    const asked = get(`${scorePath(desk.id)}/label`, { task, onset: `${item.onset}`, labels, ...asOf(desk.parameters) });
    sentence.append(await asked.then((label) => label.sentence, (error) => faint(error.message)));
  }, PAUSE_MILLISECONDS);
  // Today's model cannot give the reasons for a former label.
  const hasReasons = isPredicted(item) && !desk.parameters.has("as_of");
  return box("explanation", sentence, ...(hasReasons ? [reasons(desk, task, item)] : []));
}

/** @type {(desk: import("./desk.js").Desk, task: string, item: Item) => HTMLElement} */
function reasons(desk, task, item) {
  const place = box("reasons");
  const details = element("details", {}, element("summary", {}, "What the model went by"), place);
  details.ontoggle = async () => {
    if (!details.open) return clearExplanation(desk.sheet);
    place.replaceChildren(faint("Working out why…"));
    try {
      const job = await follow((await post(`${scorePath(desk.id)}/explanations`, { task, onset: item.onset })).job_id);
      if (details.isConnected && details.open) place.replaceChildren(...show(desk.sheet, item, job.result));
    } catch (error) {
      place.replaceChildren(errorBox(error));
    }
  };
  return details;
}

/** @type {(sheet: HTMLElement, item: Item, found: import("../types.js").Explanation) => HTMLElement[]} */
function show(sheet, item, { item: explained, notes, relations, reasons, fidelity_plus, fidelity_minus }) {
  mark(sheet, notes.map((note) => note.id), "reason");
  drawRelations(sheet, relations.map(({ type, from, to }) => [type, [[from, to]]]), "reasons");
  const bars = reasons.map(({ name, importance }) => ({ label: name, value: importance, text: importance.toFixed(2) }));
  const without = fidelity_plus ? "Without the green notes the label falls" : "The label stands without the green notes";
  const alone = fidelity_minus ? "they alone do not give it" : "they alone give it";
  const same = ["numeral", "key", "type"].every((name) => Object(item)[name] === Object(explained)[name]);
  const guided = same ? [] : [faint(`Before the corrections, the model read ${describe(explained)}. These are its reasons for that.`)];
  return [...guided, barChart("What speaks for it, and against", bars), faint(`${without}; ${alone}.`)];
}
