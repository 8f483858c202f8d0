/** What is said of motifs and their occurrences. */

import { counted } from "../../dom.js";
import { capitalized } from "../../kinds.js";
import { holds, isPerformance, measureAt, placeName } from "../places.js";
import { keyTask } from "../tasks.js";
import { keyName } from "../labels.js";

/** @typedef {import("../../types.js").Score} Score */
/** @typedef {import("./state.js").Appearance} Appearance */

/** @type {(score: Score, ids: string[]) => import("../../types.js").Note[]} */
export const notesNamed = ({ notes }, ids) => ids.map((id) => notes[Number(id.slice(1))]);

/** @type {(score: Score, ids: string[]) => string} */
export const noteNames = (score, ids) =>
  notesNamed(score, ids)
    .map((note) => note.name)
    .join(" ");

/** @param {number} count */
export const times = (count) => ["once", "twice"][count - 1] ?? `${count} times`;

/**
 * Such as "an octave and 5 semitones lower".
 * @param {number} semitones
 */
function shift(semitones) {
  const [octaves, rest] = [Math.floor(Math.abs(semitones) / 12), Math.abs(semitones) % 12];
  const parts = [];
  if (octaves) parts.push(octaves === 1 ? "an octave" : `${octaves} octaves`);
  if (rest) parts.push(counted(rest, "semitone"));
  return `${parts.join(" and ")} ${semitones > 0 ? "higher" : "lower"}`;
}

/**
 * Such as "Inverted, 7 semitones higher."
 * @param {Appearance} appearance
 */
export function difference({ variation, transposition }) {
  const changes = variation.filter((name) => name !== "transposed");
  if (transposition) changes.push(shift(transposition));
  return `${capitalized(changes.join(", ") || "unchanged")}.`;
}

/**
 * For a list, such as "m. 12, inverted".
 * @type {(score: Score, appearance: Appearance) => string}
 */
export function shortName(score, { onset, variation }) {
  const place = isPerformance(score) ? placeName(score, onset) : `m. ${measureAt(score, onset).number}`;
  return [place, ...variation].join(", ");
}

/**
 * Such as "In Ab major, in the development."
 * @type {(desk: import("../desk.js").Desk, appearance: Appearance) => string}
 */
export function setting(desk, { onset, duration }) {
  // An upbeat belongs to what it leads to.
  const middle = onset + duration / 2;
  const key = desk.preferredItems(keyTask(desk.score)).find((item) => holds(item, middle))?.key;
  // An annotation of phrases alone leaves the parts of a sonata form to the model.
  const predicted = desk.score.analyses.find(({ task, source }) => task === "form" && source === "model");
  const own = desk.preferredItems("form");
  const segments = own.some(({ level }) => level === "section") ? own : (predicted?.items ?? []);
  const part = segments.find((item) => item.function && holds(item, middle))?.function;
  const places = [key && `in ${keyName(key)}`, part && `in the ${part}`].filter(Boolean);
  return places.length ? `${capitalized(places.join(", "))}.` : "";
}
