/** Which of a network's ties and scores are drawn, and the words for what is left out. */

import { counted } from "../../dom.js";
import { authorship } from "../ties.js";

/** @typedef {import("../ties.js").Tie} Tie */
/** @typedef {import("../ties.js").Named} Named */
/** @typedef {{scores: Named[], ties: Tie[]}} Drawn The ties are strongest first. */
/** @typedef {Drawn & {total_ties: number, total_scores: number, untied_scores: number, waiting: number}} Network */

/** More are too slow to draw. */
export const MOST_TIES = 5000;

/**
 * The ties from a weight on, and their scores.
 * @type {(network: Drawn, leastWeight: number) => Drawn}
 */
export function fromWeight({ scores, ties }, leastWeight) {
  const kept = ties.filter(({ weight }) => weight >= leastWeight);
  const ends = new Set(kept.flatMap(({ first, second }) => [first, second]));
  return { scores: scores.filter(({ id }) => ends.has(id)), ties: kept };
}

/**
 * How much is drawn, and why the rest is not.
 * @type {(network: Network, drawn: Drawn) => string}
 */
export function extentOf(network, drawn) {
  const loaded = network.ties.length;
  const unloaded =
    loaded < MOST_TIES
      ? "between scores that both have stronger ones"
      : `of less weight, since at most ${MOST_TIES.toLocaleString("en")} are drawn`;
  /** @type {[number, string, string][]} */
  const causes = [
    [loaded - drawn.ties.length, "tie", "under the least weight"],
    [network.total_ties - loaded, "tie", unloaded],
    [network.untied_scores, "score", "without any tie here"],
  ];
  const omitted = causes
    .filter(([count]) => count)
    .map(([count, noun, cause]) => `${counted(count, noun)} ${cause}`);
  const ties = `${drawn.ties.length.toLocaleString("en")} of ${counted(network.total_ties, "tie")}`;
  const scores = `${drawn.scores.length.toLocaleString("en")} of ${counted(network.total_scores, "score")}`;
  return `Drawn: ${scores}, and ${ties}.${omitted.length ? ` Left out: ${omitted.join("; ")}.` : ""}`;
}

/** @param {string} text */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/**
 * The scores that have all the words in their title, composer or number, whatever the accents.
 * @type {(scores: Named[], text: string) => Named[]}
 */
export function matching(scores, text) {
  const words = folded(text).split(/\s+/);
  return scores.filter((score) => {
    const own = folded(`${score.title} ${authorship(score)}`);
    return words.every((word) => own.includes(word));
  });
}
