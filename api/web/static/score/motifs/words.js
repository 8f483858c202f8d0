/** What is said of motifs and their occurrences. */

import { capitalized } from "../../kinds.js";
import { difference } from "../../variation.js";
import { keyName } from "../labels.js";
import { holds, isPerformance, measureAt, placeName } from "../places.js";
import { keyTask } from "../tasks.js";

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
 * Such as "Inverted, 7 semitones up."
 * @param {Appearance} appearance
 */
export const howItDiffers = (appearance) => `${capitalized(difference(appearance))}.`;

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
