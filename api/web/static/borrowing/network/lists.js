/** What stands beside and under the network: its legend, what is chosen or found, and the table. */

import { pager, scoreLink } from "../../address.js";
import { box, button, counted, element, faint, keepingFocus, shape, table } from "../../dom.js";
import { relativesCard } from "../relatives.js";
import { authorship, comparisonAddress, meaningOf, weightBadge } from "../ties.js";
import { symbol } from "./composers.js";

/** @typedef {import("../ties.js").Named} Named */
/** @typedef {import("../ties.js").Tie} Tie */
/** @typedef {import("./composers.js").Group} Group */
/** @typedef {(id: string) => Named} ScoreOf */

const MOST_FOUND = 30;
const ROWS_PER_PAGE = 25;

/** @type {(score: Named) => HTMLElement} */
const titleAndComposer = (score) => box("", scoreLink(score.id, score.title), faint(authorship(score)));

export const compareAny = () => element("a", { href: comparisonAddress("") }, "Compare any two scores…");

/**
 * @param {Group[]} groups
 * @param {Group | undefined} pressed
 * @param {(group: Group) => void} press
 */
export function legend(groups, pressed, press) {
  const items = groups.map((group, index) => {
    const entry = button(group.name, () => press(group), "quiet");
    entry.prepend(shape("svg", { width: 12, height: 12, "aria-hidden": "true" }, symbol(group, 6, 6, 6)));
    entry.append(element("span", { className: "faint end" }, `${group.scores.length}`));
    return element(
      "li",
      {},
      Object.assign(entry, { id: `composer-${index}`, ariaPressed: `${group === pressed}` }),
    );
  });
  return [
    faint("Click a score or a tie, and double-click to open it. Thicker ties are stronger."),
    element("h3", {}, "Composers"),
    element("ul", { className: "composers" }, ...items),
  ];
}

/**
 * With all its relatives, also those that are not drawn.
 * @param {Named} score
 */
export function chosenScore(score) {
  const { id, title } = score;
  const name = box("", element("h3", {}, title), faint(authorship(score)));
  return [name, scoreLink(id, "Open the score"), relativesCard(id, { isInNetwork: true })];
}

/** @type {(tie: Tie, scoreOf: ScoreOf) => HTMLElement[]} */
export function chosenTie(tie, scoreOf) {
  return [
    ...[tie.first, tie.second].map(scoreOf).map(titleAndComposer),
    box("", weightBadge(tie), faint(meaningOf(tie))),
    element(
      "a",
      { href: comparisonAddress(tie.first, tie.second) },
      `Compare ${counted(tie.pairs, "passage")}`,
    ),
  ];
}

/** @type {(scores: Named[], choose: (id: string) => void) => HTMLElement[]} */
export function foundScores(scores, choose) {
  if (!scores.length) return [faint("No score that is drawn matches. One without a tie is not drawn.")];
  const items = scores.slice(0, MOST_FOUND).map((score) => {
    const link = button(score.title, () => choose(score.id), "quiet");
    return element("li", {}, link, faint(authorship(score)));
  });
  const more =
    scores.length > MOST_FOUND ? [faint(`And ${scores.length - MOST_FOUND} more. Add a word.`)] : [];
  return [
    element("h3", {}, `${counted(scores.length, "score")} found`),
    element("ul", { className: "related" }, ...items),
    ...more,
  ];
}

/** @type {(ties: Tie[], scoreOf: ScoreOf) => HTMLElement} */
export function tieTable(ties, scoreOf) {
  const place = box("tools ties");
  /** @param {number} page */
  const turn = (page) => {
    const rows = ties.slice((page - 1) * ROWS_PER_PAGE, page * ROWS_PER_PAGE).map((tie) => {
      const link = element(
        "a",
        { href: comparisonAddress(tie.first, tie.second) },
        counted(tie.pairs, "passage"),
      );
      return [
        ...[tie.first, tie.second].map(scoreOf).map(titleAndComposer),
        box("heading", weightBadge(tie), link),
      ];
    });
    const pages = pager(page, Math.ceil(ties.length / ROWS_PER_PAGE), "ties", turn);
    keepingFocus(place, () =>
      place.replaceChildren(table(["Score", "Relative", "Weight and comparison"], rows), pages),
    );
  };
  if (ties.length) turn(1);
  return place;
}
