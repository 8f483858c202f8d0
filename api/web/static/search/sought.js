/** The query of "find this": some notes of a stored score. */

import { address, scoreLink } from "../address.js";
import { box, counted, element, faint } from "../dom.js";
import { asked, fieldsOf } from "../forms.js";
import { incipit } from "../incipit.js";
import { measuresName } from "../score/places.js";
import { variationField } from "./motifs.js";

/** @typedef {{score_id: string, title: string, measure: string, last_measure: string, onset: number, notes: string[], motif: string | null, remark: string}} Sought */

const LIKENESS = { "": "Any", 0.8: "80% or more", 0.9: "90% or more", 1: "Exact or transposed" };

/** @param {URLSearchParams} parameters Where the notes are sought, and how they may differ. */
export function findFields(parameters) {
  const { select } = fieldsOf(parameters);
  const [own] = `${parameters.get("find")}`.split(":");
  return [
    select("score_id", "Find these notes in", { "": "The library", [own]: "Their own piece" }),
    variationField(parameters),
    select("min_similarity", "Likeness", LIKENESS),
  ];
}

/**
 * Fields that would push the music down, folded away until one of them is in use.
 * @param {HTMLElement[]} rows
 * @param {URLSearchParams} parameters
 */
export function folded(rows, parameters) {
  const fields = box("form", ...rows);
  const open = [...fields.querySelectorAll("[name]")].some(({ id }) => parameters.has(id));
  return element("details", { open }, element("summary", {}, "Keys, sections, composers and more"), fields);
}

/** @param {URLSearchParams} parameters */
export function thoroughLink(parameters) {
  const href = address("/search", { ...asked(parameters), thorough: "true" });
  return faint(element("a", { href }, "Search thoroughly"), ", which may take a minute.");
}

/** @param {Sought} sought */
export function soughtCard({ score_id, title, measure, last_measure, onset, notes, motif, remark }) {
  const name = `${title}, ${measuresName(measure, last_measure)}`;
  const link = scoreLink(score_id, name, { at: onset, lit: notes.join(" ") });
  const what = motif === null ? counted(notes.length, "note") : `Motif ${motif}`;
  const parts = [element("p", {}, `${what} of `, link), incipit(score_id, notes)];
  if (remark) parts.push(faint(remark));
  if (motif !== null) {
    const href = address("/search", { kind: "motif", score_id, motif });
    parts.push(box("on-screen", element("a", { href }, "Its stored occurrences")));
  }
  return box("card tools sought", ...parts);
}
