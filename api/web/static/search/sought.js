/** The query of "find this": some notes of a stored score. */

import { address, scoreLink } from "../address.js";
import { box, counted, element, faint } from "../dom.js";
import { asked, fieldsOf } from "../forms.js";
import { incipit } from "../incipit.js";
import { measuresName } from "../score/places.js";
import { variationField } from "./motifs.js";

/** @typedef {{score_id: string, title: string, measure: string, last_measure: string, onset: number, notes: string[], remark: string}} Sought */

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

/** @param {URLSearchParams} parameters */
export function thoroughLink(parameters) {
  const href = address("/search", { ...asked(parameters), thorough: "true" });
  return faint(element("a", { href }, "Search thoroughly"), ", which may take a minute.");
}

/** @param {Sought} sought */
export function soughtCard({ score_id, title, measure, last_measure, onset, notes, remark }) {
  const name = `${title}, ${measuresName(measure, last_measure)}`;
  const link = scoreLink(score_id, name, { at: onset, lit: notes.join(" ") });
  const words = element("p", {}, `${counted(notes.length, "note")} of `, link);
  return box("card sought", words, incipit(score_id, notes), ...(remark ? [faint(remark)] : []));
}
