/** The scores that share material with one score, as a card beside it. */

import { address, scoreLink } from "../address.js";
import { failure } from "../answers.js";
import { get, scorePath } from "../api.js";
import { box, button, counted, element, faint, keepingFocus } from "../dom.js";
import { poll } from "../polling.js";
import { authorship, comparisonAddress, passageName, weightBadge } from "./ties.js";

/** @typedef {import("./ties.js").Relative} Relative */
/**
 * @typedef {object} Relatives
 * @property {Relative[]} relatives
 * @property {number} total
 * @property {import("./ties.js").Named[]} same_piece The score's other encodings.
 * @property {boolean} coming Whether this score has yet to be compared.
 * @property {number} waiting How many of the library's scores have.
 * @property {string | null} error
 * @property {string | null} replaced_by
 */

const AT_FIRST = 4;

/**
 * It fills itself, and follows the comparing for as long as it is shown.
 * @param {string} id
 */
export function relativesCard(id, { isInNetwork = false } = {}) {
  const content = box("tools");
  const compare = element("a", { href: comparisonAddress(id) }, "Compare with another score…");
  const card = box("card tools relatives", element("h3", {}, "Relatives"), content, compare);
  Object.assign(card, { role: "region", ariaLabel: "Relatives" });
  let isWhole = isInNetwork;
  /** @param {Relatives} found */
  const show = (found) => {
    const showAll = () => {
      isWhole = true;
      show(found);
      content.querySelectorAll("li")[AT_FIRST].querySelector("a")?.focus();
    };
    const shown = isWhole ? found.relatives : found.relatives.slice(0, AT_FIRST);
    const more = found.relatives.length - shown.length;
    const parts = [
      ...remarks(found),
      ...(shown.length ? [relativeList(id, shown)] : []),
      ...(shown.length && !isInNetwork ? onward(id, found, more, showAll) : []),
      ...encodings(found),
    ];
    keepingFocus(content, () => content.replaceChildren(...parts));
  };
  const update = async () => {
    /** @type {Relatives} */
    const found = await get(`${scorePath(id)}/relatives`);
    show(found);
    return found.coming || found.waiting > 0;
  };
  const failed = (/** @type {unknown} */ error) => content.replaceChildren(failure(error, start));
  const start = async () => {
    if (await update().catch(failed)) poll(card, update, failed);
  };
  start();
  return card;
}

/**
 * Each leads to its comparison with a score.
 * @type {(id: string, relatives: Relative[]) => HTMLElement}
 */
export function relativeList(id, relatives) {
  const items = relatives.map((relative) => {
    const { first, second } = relative.strongest;
    return element(
      "li",
      {},
      element("a", { href: comparisonAddress(id, relative.id) }, relative.title),
      faint(authorship(relative)),
      faint(weightBadge(relative), ` · ${counted(relative.pairs, "passage")}`),
      faint(`${passageName(first)} here, ${passageName(second)} there`),
    );
  });
  return element("ol", { className: "related" }, ...items);
}

/**
 * Why the list is empty, or may still grow.
 * @param {Relatives} found
 */
function remarks({ total, coming, waiting, error, replaced_by }) {
  if (replaced_by)
    return [faint("They are listed with the ", scoreLink(replaced_by, "current edition"), ".")];
  if (error) return [box("warning", `The score could not be compared with the library. ${error}`)];
  if (coming) return [faint("They are coming, and will appear here.")];
  if (waiting) return [faint(`More may come: ${counted(waiting, "score")} still to be compared.`)];
  return total ? [] : [faint("No score in the library shares more with this one than chance would give.")];
}

/** @type {(id: string, found: Relatives, more: number, showAll: () => void) => HTMLElement[]} */
function onward(id, { relatives, total }, more, showAll) {
  const network = element("a", { href: address("/", { view: "network", score: id }) }, "In the network");
  const isCut = !more && relatives.length < total;
  const rest = more ? [button(`Show ${more} more`, showAll, "quiet")] : [];
  return [
    ...(isCut ? [faint(`The strongest ${relatives.length} of ${total}.`)] : []),
    box("heading", ...rest, network),
  ];
}

/** @param {Relatives} found */
function encodings({ same_piece }) {
  if (!same_piece.length) return [];
  const links = same_piece.flatMap(({ id, title }, index) => [index ? "; " : "", scoreLink(id, title)]);
  return [faint("The same piece in another encoding, which is no borrowing: ", ...links)];
}
