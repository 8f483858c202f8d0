/** What the routes of borrowing return, and the words and links for it. */

import { address } from "../address.js";
import { element } from "../dom.js";
import { measuresName } from "../score/places.js";

/**
 * @typedef {{id: string, title: string, composer: string | null, catalogue?: string | null}} Named A score.
 * @typedef {{weight: number, strength: string}} Weighed
 * @typedef {import("../types.js").Span & {measure: string, last_measure: string, clock: string | null, notes: string[]}} Passage
 * @typedef {Weighed & {voices: number, semitones: number, first: Passage, second: Passage}} Pair
 *   The notes of its two passages answer each other one by one.
 * @typedef {Weighed & {tied: boolean, same_piece: boolean, pairs: Pair[]}} Comparison
 * @typedef {Named & Weighed & {pairs: number, strongest: Pair}} Relative
 * @typedef {Weighed & {first: string, second: string, pairs: number}} Tie
 */

/** @type {Record<string, string>} */
const STRENGTHS = {
  strong: "Far more than unrelated pieces have in common.",
  clear: "More than unrelated pieces have in common.",
  faint: "Pieces of one style sometimes have as much in common. Judge it by the passages.",
  chance: "No more than unrelated pieces have in common.",
};
const INTERVALS = [
  "an octave",
  "a semitone",
  "a tone",
  "a minor third",
  "a major third",
  "a fourth",
  "a tritone",
  "a fifth",
  "a minor sixth",
  "a major sixth",
  "a minor seventh",
  "a major seventh",
];

/** @type {(first: string, second?: string) => string} */
export const comparisonAddress = (first, second = "") => address("/shared", { first, second });

/**
 * Many settings of one tune or text have one title, and only these tell them apart.
 * @param {Named} score
 */
export const authorship = ({ composer, catalogue }) => [composer, catalogue].filter(Boolean).join(" · ");

/** @param {Weighed} weighed */
export const meaningOf = ({ strength }) => STRENGTHS[strength];

/** @param {Weighed} weighed */
export const weightName = ({ weight, strength }) => `${strength}, ${Math.round(weight)}`;

/**
 * The strength as three bars and a word, and the weight.
 * @param {Weighed} weighed
 */
export function weightBadge(weighed) {
  const { weight, strength } = weighed;
  const bars = element("span", { className: "steps" }, element("i"), element("i"), element("i"));
  const number = element("span", { className: "faint" }, ` ${Math.round(weight)}`);
  const badge = element("span", { className: "weight", title: meaningOf(weighed) }, bars, strength, number);
  badge.dataset.strength = strength;
  return badge;
}

/** @param {Passage} passage */
export const passageName = ({ clock, measure, last_measure }) => clock ?? measuresName(measure, last_measure);

/**
 * How the second passage lies against the first, such as "a fourth higher".
 * @param {number} semitones
 */
function transpositionName(semitones) {
  const size = Math.abs(semitones);
  const direction = semitones > 0 ? "higher" : "lower";
  if (size <= 12) return `${INTERVALS[size % 12]} ${direction}`;
  return size < 24 ? `an octave and ${INTERVALS[size % 12]} ${direction}` : `${size} semitones ${direction}`;
}

/**
 * Such as "24 notes in 2 voices; the second passage lies a fourth higher".
 * @param {Pair} pair
 */
export function pairFacts({ first, voices, semitones }) {
  const texture = voices > 1 ? `${voices} voices` : "one voice";
  const pitch = semitones
    ? `; the second passage lies ${transpositionName(semitones)}`
    : ", at the same pitch";
  return `${new Set(first.notes).size} notes in ${texture}${pitch}`;
}
