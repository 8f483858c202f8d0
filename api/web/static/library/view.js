/** The list of scores, with filters, upload, and what can be done with the chosen ones. */

import { address, pager, refresh, scoreLink } from "../address.js";
import { pageAsked } from "../answers.js";
import { get } from "../api.js";
import { backlogNotice } from "../backlog.js";
import { comparisonAddress } from "../borrowing/ties.js";
import { box, button, counted, element, faint, table } from "../dom.js";
import { asked, fieldsOf, filterFields, form } from "../forms.js";
import { capitalized } from "../kinds.js";
import { fetchCaller } from "../rights.js";
import { expecting } from "../score/content.js";
import { newEditionButton } from "../score/editions.js";
import { analysesDialog } from "./analyses.js";
import { addingNotices, collectionCards, collectionsView, licenceLine } from "./collections.js";
import { composersView } from "./composers.js";
import { MOST_PER_REQUEST, creditDialog, deleteDialog, editDialog, moveDialog, tagDialog } from "./dialogs.js";
import { analysts, catalogueFacts, years } from "./facts.js";
import { framed } from "./frame.js";
import { corpusIdiomLine, scoresIdiomDialog } from "./idioms.js";
import { uploads } from "./sending.js";
import { dropZone } from "./uploads.js";
import { worksView } from "./works.js";

/** @typedef {import("../types.js").Summary} Summary */
/** @typedef {import("../rights.js").Caller} Caller */

const PER_PAGE = 50;

/** @type {Map<string, Summary>} The choice holds across the pages of one list. */
const chosen = new Map();
let chosenIn = "";

/** @param {URLSearchParams} parameters Its libraries are large, and are loaded when it is first shown. */
const networkView = async (parameters) => (await import("../borrowing/network/view.js")).networkView(parameters);

/** @param {URLSearchParams} parameters */
export function libraryView(parameters) {
  const views = new Map([["works", worksView], ["composers", composersView], ["network", networkView], ["collections", collectionsView]]);
  return (views.get(parameters.get("view") ?? "") ?? scoresView)(parameters);
}

/** @param {URLSearchParams} parameters */
function scoresView(parameters) {
  const filters = asked(parameters, "view");
  if (chosenIn !== JSON.stringify(filters) || !uploads.isConnected) chosen.clear();
  chosenIn = JSON.stringify(filters);
  const filter = form("/", {}, fieldsOf(parameters).input("q", "Title, composer or number", { type: "search" }));
  const asking = fetchCaller();
  const list = matchingScores(parameters, asking).then((found) => {
    filter.hidden = found.isLibraryEmpty;
    return found;
  });
  const backlog = backlogNotice(() => filter.hidden && refresh());
  const controls = Promise.all([filterFields(parameters, false, true), asking]).then(([fields, caller]) => {
    filter.append(...fields, element("button", {}, "Filter"));
    return [backlog, ...(caller.may_edit ? [dropZone(filters.corpus ?? "")] : []), uploads, filter];
  });
  return framed("", list, controls);
}

/**
 * @param {URLSearchParams} parameters
 * @param {Promise<Caller>} asking
 */
async function matchingScores(parameters, asking) {
  const filters = asked(parameters, "view");
  const isFiltered = Object.keys(filters).length > 0;
  const [{ total, items, page, pages }, credit, idiom, offers, caller] = await Promise.all([
    pageAsked(parameters, PER_PAGE, (range) => get("/scores", { ...filters, ...range })),
    creditLine(parameters.get("corpus"), asking),
    corpusIdiomLine(parameters.get("corpus"), asking),
    get("/collections"),
    asking,
  ]);
  const count = counted(total, "score");
  if (!total && !isFiltered) {
    const invitation = element("h2", {}, caller.may_edit ? "No scores yet. Add your own, or a public collection." : "No scores yet.");
    return { count, content: [invitation, collectionCards(offers, caller)], isLibraryEmpty: true };
  }
  const content = [
    ...addingNotices(offers, caller),
    ...credit,
    ...idiom,
    ...(isFiltered && total > 1 ? [box("row", networkOfAll(filters, total), caller.may_edit ? analysesOfAll(filters, total) : "")] : []),
    ...(filters.work && items.length ? [element("h2", {}, items[0].work_title)] : []),
    ...(items.length ? scoreList(items, total, filters, caller) : [element("p", {}, "No score matches. ", element("a", { href: "#/" }, "Show all"))]),
    pager(page, pages),
  ];
  return { count, content, isLibraryEmpty: false };
}

/** @type {(filters: Record<string, string>, total: number) => HTMLElement} */
const networkOfAll = (filters, total) =>
  element("a", { href: address("/", { view: "network", ...filters }) }, `Network of these ${total}`);

/** @type {(filters: Record<string, string>, total: number) => HTMLElement} */
const analysesOfAll = (filters, total) =>
  button(`Analyses of all ${total}…`, async () => analysesDialog(await allMatching(filters), refresh), "quiet");

/** @type {(corpus: string | null, asking: Promise<Caller>) => Promise<HTMLElement[]>} */
async function creditLine(corpus, asking) {
  if (!corpus) return [];
  const own = async (/** @type {string} */ path) => new Map(Object.entries(await get(path))).get(corpus);
  const [credit = "", origin, caller] = await Promise.all([own("/credits"), own("/licences"), asking]);
  const edit = caller.may_edit ? button("Edit the credit…", () => creditDialog(corpus, credit, refresh), "quiet") : "";
  return [box("row", faint(credit ? `Credit: ${credit}` : "This corpus has no credit for citations yet."), edit), ...(origin ? [licenceLine(origin)] : [])];
}

/** @type {(scores: Summary[], total: number, filters: Record<string, string>, caller: Caller) => HTMLElement[]} */
function scoreList(scores, total, filters, caller) {
  const header = ["Title", "Composer", "Year", "Corpus", "Idiom", "Notes", "Analysed by"];
  const rows = scores.map((score) => [
    titleCell(score),
    score.composer ?? "",
    element("span", { className: "years" }, years(score)),
    score.corpora.join(", "),
    element("span", { className: "idiom-name", title: score.idiom_reason ?? "" }, score.idiom ?? ""),
    score.notes,
    analystsCell(score),
  ]);
  if (!caller.may_edit) return [box("scores", table(header, rows, 2))];
  const { all, ticks, bar } = choosing(scores, total, filters, caller);
  return [box("scores", table([all, ...header], rows.map((cells, index) => [ticks[index], ...cells]), 3)), bar];
}

/**
 * The ticks beside the scores of one page, and the bar with what can be done to the chosen ones.
 * @type {(scores: Summary[], total: number, filters: Record<string, string>, caller: Caller) => {all: HTMLElement, ticks: HTMLElement[], bar: HTMLElement}}
 */
function choosing(scores, total, filters, caller) {
  const bar = box("row chosen-scores card");
  const all = element("input", { type: "checkbox", ariaLabel: "Choose all on this page" });
  const ticks = scores.map((score) => element("input", { type: "checkbox", id: `choose-${score.id}`, ariaLabel: `Choose ${score.title}` }));
  /** @type {(some: Summary[], wanted: boolean) => void} */
  const choose = (some, wanted) => {
    for (const score of some) wanted ? chosen.set(score.id, score) : chosen.delete(score.id);
    for (const [index, tick] of ticks.entries()) tick.checked = chosen.has(scores[index].id);
    all.checked = ticks.every((tick) => tick.checked);
    all.indeterminate = !all.checked && ticks.some((tick) => tick.checked);
    const chooseAll = button(`Choose all ${total}`, async () => choose(await allMatching(filters), true), "quiet");
    const none = button("Choose none", () => choose([...chosen.values()], false), "quiet");
    bar.replaceChildren(faint(`${counted(chosen.size, "score")} chosen`), ...actions(filters, caller), chosen.size < total ? chooseAll : "", none);
    bar.hidden = !chosen.size;
  };
  let last = 0;
  for (const [index, tick] of ticks.entries()) {
    tick.onclick = ({ shiftKey }) => {
      choose(shiftKey ? scores.slice(Math.min(last, index), Math.max(last, index) + 1) : [scores[index]], tick.checked);
      last = index;
    };
  }
  all.onclick = () => choose(scores, all.checked);
  choose(scores.filter((score) => chosen.has(score.id)), true);
  return { all, ticks, bar };
}

/**
 * A narrow window has no columns for the idiom and for who analysed the score, and says them here.
 * @param {Summary} score
 */
function titleCell(score) {
  const tags = score.tags.map((tag) => element("a", { className: "chip", href: address("/", { tag }) }, tag));
  const analysed = element("p", { className: "faint narrow" }, [capitalized(score.idiom ?? ""), `Analysed by ${analysts(score)}`].filter(Boolean).join(" · "));
  return box("", expecting(scoreLink(score.id, score.title), score.id), ...tags, faint(...catalogueFacts(score)), analysed);
}

/** @param {Summary} score */
function analystsCell(score) {
  const title = [...score.annotators, ...score.correctors].join("\n");
  return element("span", { className: "faint", title }, analysts(score));
}

/** @type {(filters: Record<string, string>) => Promise<Summary[]>} */
async function allMatching(filters) {
  const scores = [];
  for (;;) {
    const { total, items } = await get("/scores", { ...filters, offset: `${scores.length}`, limit: `${MOST_PER_REQUEST}` });
    scores.push(...items);
    if (!items.length || scores.length >= total) return scores;
  }
}

/** @type {(filters: Record<string, string>, caller: Caller) => HTMLElement[]} */
function actions(filters, caller) {
  const scores = [...chosen.values()];
  const done = () => {
    chosen.clear();
    refresh();
  };
  const compare = () => (location.hash = comparisonAddress(scores[0].id, scores[1]?.id));
  return [
    ...(scores.length <= 2 ? [button(scores.length === 2 ? "Compare" : "Compare with…", compare)] : []),
    button("Edit…", () => editDialog(scores, done)),
    button("Tag…", () => tagDialog(scores, done)),
    button("Move…", () => moveDialog(scores, done, filters.corpus ?? null)),
    button("Idiom…", () => scoresIdiomDialog(scores, done)),
    button("Analyses…", () => analysesDialog(scores, done)),
    ...(scores.length === 1 ? newEditionButton(scores[0].id) : []),
    ...(caller.is_admin ? [button("Delete…", () => deleteDialog(scores, done))] : []),
  ];
}
