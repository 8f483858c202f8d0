/** Any two scores: how much they share, a map of where, and the chosen pair of passages. */

import { address, pager, rewriteAddress, scoreLink } from "../address.js";
import { answered } from "../answers.js";
import { get, scorePath } from "../api.js";
import { box, button, dialog, element, faint, keepingFocus, table, whenShown } from "../dom.js";
import { tempoOf } from "../score/tempo.js";
import { meetingMap } from "./map.js";
import { sideBySide } from "./passages.js";
import { scorePicker } from "./picker.js";
import { relativeList } from "./relatives.js";
import { authorship, comparisonAddress, meaningOf, pairFacts, passageName, weightBadge } from "./ties.js";

/** @typedef {import("../types.js").Score & import("./ties.js").Named} Score */
/** @typedef {import("./ties.js").Comparison} Comparison */

const SUGGESTED = 8;

/** @param {URLSearchParams} parameters */
export async function comparisonView(parameters) {
  const [firstId, secondId] = ["first", "second"].map((name) => parameters.get(name) ?? "");
  const [first, second] = await Promise.all([firstId, secondId].map(scoreIfStored));
  const swap = element(
    "a",
    { id: "swap", className: "swap", title: "Swap the two", ariaLabel: "Swap the two" },
    "⇄",
  );
  const swapped = () => address("/shared", { first: secondId, second: firstId, pair: addressedPair() });
  swap.href = swapped();
  swap.onclick = () => void (swap.href = swapped());
  const slots = box(
    "card slots",
    slot("First score", firstId, first, (id) => comparisonAddress(id, secondId), secondId),
    swap,
    slot("Second score", secondId, second, (id) => comparisonAddress(firstId, id), firstId),
  );
  const network = element("a", { href: address("/", { view: "network" }) }, "The library’s network");
  const heading = box("heading", element("h1", {}, "Shared material"), network);
  whenShown(slots, () => slots.querySelector("input")?.focus());
  const only = first ?? second;
  if (!only) return [heading, slots];
  return [heading, slots, ...(await answered(first && second ? findings(first, second) : suggestions(only)))];
}

const addressedPair = () => new URLSearchParams(location.hash.split("?")[1]).get("pair") ?? "";

/**
 * Its notes and measures. One task is named, since none would bring all its analyses.
 * @type {(id: string) => Promise<Score | undefined>}
 */
async function scoreIfStored(id) {
  if (!id) return undefined;
  try {
    const path = scorePath(id);
    const [score, { catalogue }] = await Promise.all([get(path, { task: "form" }), get(`${path}/entry`)]);
    return { ...score, catalogue };
  } catch (error) {
    if (Object(error).status !== 404) throw error;
  }
}

/**
 * One of the two scores, or the field to choose it.
 * @type {(label: string, id: string, score: Score | undefined, addressOf: (id: string) => string, otherId: string) => HTMLElement}
 */
function slot(label, id, score, addressOf, otherId) {
  const picker = () => scorePicker(label, addressOf, otherId);
  if (!score) {
    const gone = box("warning", "This score is not in the library, or no longer. Choose another.");
    return box("tools", ...(id ? [gone] : []), picker());
  }
  const change = () => {
    const asking = dialog("Compare another score", picker());
    asking.querySelector("input")?.focus();
    asking.onclick = ({ target }) => {
      if (target instanceof HTMLAnchorElement) asking.close();
    };
  };
  const changing = Object.assign(button("Change…", change, "quiet"), {
    ariaLabel: `Change the ${label.toLowerCase()}`,
  });
  return box(
    "",
    element("h2", {}, scoreLink(id, score.title)),
    box("heading", faint(authorship(score)), changing),
  );
}

/** @param {Score} score */
async function suggestions({ id }) {
  const { relatives } = await get(`${scorePath(id)}/relatives`, { limit: `${SUGGESTED}` });
  if (!relatives.length) return [];
  return [
    box("card tools", element("h3", {}, "Or one of its nearest relatives"), relativeList(id, relatives)),
  ];
}

/** @type {(first: Score, second: Score) => Promise<HTMLElement[]>} */
async function findings(first, second) {
  /** @type {Comparison} */
  const comparison = await get(`${scorePath(first.id)}/shared/${encodeURIComponent(second.id)}`);
  return [verdict(comparison), ...(comparison.pairs.length ? meetings(first, second, comparison.pairs) : [])];
}

/** @param {Comparison} comparison */
function verdict(comparison) {
  if (comparison.same_piece)
    return box("notice", "These are two encodings of one piece, which is no borrowing.");
  if (!comparison.pairs.length) return box("notice", "No passage of the one was found in the other.");
  const isChance = comparison.strength === "chance";
  const passages = isChance ? " These are the passages that come nearest." : "";
  return element(
    "p",
    { className: "verdict" },
    weightBadge(comparison),
    ` ${meaningOf(comparison)}${passages}`,
  );
}

/**
 * The map and the list of the pairs, and under them the one that the address names.
 * @type {(first: Score, second: Score, pairs: import("./ties.js").Pair[]) => HTMLElement[]}
 */
function meetings(first, second, pairs) {
  const [left, right] = [first, second].map((score) => ({ score, tempo: tempoOf(score.id) }));
  const addressOf = (/** @type {number} */ index) =>
    address("/shared", { first: first.id, second: second.id, pair: index + 1 });
  const hint = faint("Each stroke is a passage that both have. Click it, or use the arrow keys and Enter.");
  const map = box("card tools", meetingMap(first, second, pairs, addressOf), hint);
  const list = pairTable(pairs, addressOf);
  const overview = box("meetings", map, list);
  const chosen = element("section", { className: "tools chosen-pair", ariaLabel: "The chosen passages" });
  /** @param {number} index */
  const show = (index) => {
    const pair = pairs[index];
    const about = box(
      "",
      element("h2", {}, `Passage ${index + 1}`),
      faint(weightBadge(pair), ` · ${pairFacts(pair)}`),
    );
    const heading = box(
      "heading",
      about,
      pager(index + 1, pairs.length, "pair", (page) => choose(page - 1)),
    );
    keepingFocus(chosen, () => chosen.replaceChildren(heading, sideBySide(left, right, pair)));
    for (const link of overview.querySelectorAll("a"))
      link.ariaCurrent = `${link.dataset.pair === `${index}`}`;
    // The map is one stop for Tab.
    for (const link of map.querySelectorAll("a")) link.tabIndex = link.ariaCurrent === "true" ? 0 : -1;
    const row = list.querySelectorAll("tbody tr")[index];
    whenShown(list, () => scrollWithin(list, row));
  };
  /** @param {number} index */
  const choose = (index) => {
    // The view stays as it is, and Back returns to the pair before.
    if (location.hash !== addressOf(index)) history.pushState(history.state, "", addressOf(index));
    chosen.classList.add("turned");
    show(index);
    chosen.scrollIntoView({ block: "start", behavior: "smooth" });
  };
  overview.onclick = (event) => {
    const target = /** @type {Element} */ (event.target);
    const link = target.closest("a") ?? target.closest("tr")?.querySelector("a");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    choose(Number(link.dataset.pair));
  };
  const asked = Number(addressedPair() || 1) - 1;
  chosen.classList.toggle("turned", Boolean(addressedPair()));
  show(asked in pairs ? asked : 0);
  if (!(asked in pairs)) whenShown(overview, () => rewriteAddress({ pair: "" }));
  return [overview, chosen];
}

/** @type {(pairs: import("./ties.js").Pair[], addressOf: (index: number) => string) => HTMLElement} */
function pairTable(pairs, addressOf) {
  const rows = pairs.map((pair, index) => {
    const link = element("a", { href: addressOf(index), ariaLabel: `Passage ${index + 1}` }, `${index + 1}`);
    link.dataset.pair = `${index}`;
    return [link, passageName(pair.first), passageName(pair.second), weightBadge(pair), `${pair.voices}`];
  });
  const list = table(["No.", "In the first", "In the second", "Weight", "Voices"], rows, 4);
  const caption = pairs.length > 1 ? `${pairs.length} passages, strongest first` : "One passage";
  list.querySelector("table")?.prepend(element("caption", {}, caption));
  return list;
}

/**
 * Bring a row into its list's window, without moving the page.
 * @type {(list: Element, row: Element) => void}
 */
function scrollWithin(list, row) {
  const [outer, inner] = [list, row].map((part) => part.getBoundingClientRect());
  if (inner.top < outer.top || inner.bottom > outer.bottom)
    list.scrollBy(0, inner.top - outer.top - outer.height / 2);
}
