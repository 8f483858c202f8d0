/** What the catalogue says of a score, in words. */

import { address } from "../address.js";
import { element } from "../dom.js";

/** @type {(dated: {year: number | null, year_end?: number | null}) => string} */
export const years = ({ year, year_end }) => [year, year_end].filter((x) => x !== null && x !== undefined).join("–");

/**
 * The score's numbers that its title does not have, its place in its work, and its publisher.
 * @param {any} score As the library lists it.
 * @returns {(string | HTMLElement)[]}
 */
export function catalogueFacts({ title, catalogue, work_id, work_title, movement, publisher }) {
  const bare = (/** @type {string} */ text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  const isInTitle = (/** @type {string} */ number) => new RegExp(`${bare(number)}(?!\\d)`, "u").test(bare(title));
  const numbers = (catalogue ?? "").split("; ").filter((/** @type {string} */ number) => !isInTitle(number));
  const isNamed = work_title && bare(work_title).startsWith(bare(title.split(": ")[0]));
  const place = movement ? `No. ${movement} of ` : "From ";
  const work = work_id && element("a", { href: address("/", { work: work_id }), title: work_title }, place + (isNamed ? "the work" : work_title));
  const facts = [numbers.join("; "), work, publisher].filter(Boolean);
  return facts.flatMap((fact, index) => (index ? [" · ", fact] : [fact]));
}

/** The author of a correction for which nobody has given a name. */
const UNNAMED = "local";
const NAMES_SHOWN = 3;
const NAME_LETTERS = 60;

/**
 * A corpus's credit may stand for an author, and is cut short.
 * @param {string[]} names
 */
function someOf(names) {
  const shown = names.slice(0, NAMES_SHOWN).map((name) => (name.length > NAME_LETTERS ? `${name.slice(0, NAME_LETTERS).replace(/\W+\w*$/, "")}…` : name));
  return shown.join("; ") + (names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : "");
}

/**
 * Who has analysed a score, such as "Ana; the model; corrected by Ben".
 * @param {import("../types.js").Summary} score
 */
export function analysts({ annotators, correctors, predicted }) {
  const makers = [someOf(annotators), predicted && "the model"].filter(Boolean).join("; ");
  if (!correctors.length) return makers || "nobody yet";
  const editors = someOf(correctors.filter((name) => name !== UNNAMED)) || "hand";
  return makers ? `${makers}; corrected by ${editors}` : editors;
}
