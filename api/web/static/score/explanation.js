/** Why the model found a label: its subgraph over the score, and its features as bars. */

import { follow, post, scorePath } from "../api.js";
import { barChart } from "../charts.js";
import { box, errorBox, faint } from "../dom.js";
import { mark } from "../engraved.js";
import { drawRelations } from "./overlays.js";

/** @param {HTMLElement} sheet */
export function clearExplanation(sheet) {
  mark(sheet, [], "reason");
  drawRelations(sheet, [], "reasons");
}

/** @type {(sheet: HTMLElement, scoreId: string, task: string, onset: number) => HTMLElement} */
export function explanation(sheet, scoreId, task, onset) {
  const place = box("explanation", faint("Working out why…"));
  post(`${scorePath(scoreId)}/explanations`, { task, onset })
    .then(({ job_id }) => follow(job_id))
    .then((job) => place.isConnected && place.checkVisibility() && show(sheet, place, job.result))
    .catch((error) => place.replaceChildren(errorBox(error)));
  return place;
}

/** @type {(sheet: HTMLElement, place: HTMLElement, found: import("../types.js").Explanation) => void} */
function show(sheet, place, { notes, relations, features, fidelity_plus, fidelity_minus }) {
  mark(sheet, notes.map((note) => note.id), "reason");
  drawRelations(sheet, relations.map(({ type, from, to }) => [type, [[from, to]]]), "reasons");
  const bars = features.map(({ name, importance }) => ({ label: name, value: importance, text: importance.toFixed(2) }));
  const without = fidelity_plus ? "Without the green notes the label falls" : "The label stands without the green notes";
  const alone = fidelity_minus ? "they alone do not give it" : "they alone give it";
  place.replaceChildren(barChart("What speaks for it, and against", bars), faint(`${without}; ${alone}.`));
}
