/** One score: engraved, with its layers, a timeline, playback and the panel for annotating. */

import { address, navigate, pager, refresh, rewriteAddress } from "../address.js";
import { get, scorePath } from "../api.js";
import { citeButton } from "../cite.js";
import { box, button, counted, element, faint, keepingFocus } from "../dom.js";
import { downloadMenu } from "../downloads.js";
import { headsOf } from "../engraved.js";
import { fieldsOf } from "../forms.js";
import { kindField, trustList } from "../kinds.js";
import { deleteDialog, editDialog } from "../library/dialogs.js";
import { years } from "../library/facts.js";
import { analysesDialog } from "./analyses.js";
import { acceptAnalyses, addAnalysisButton } from "./attaching.js";
import { checkForm } from "./checking.js";
import { commentList } from "./comments.js";
import { Desk } from "./desk.js";
import { editionNotices, newEditionButton } from "./editions.js";
import { formerNotice } from "./former.js";
import { keyHelp, listenToKeys, undo } from "./keys.js";
import { wireSheet } from "./labels.js";
import { drawMarks } from "./marks.js";
import { modelsOnRequest } from "./on_request.js";
import { Panel } from "./panel.js";
import { shownKinds, shownPatterns } from "./patterns.js";
import { isPerformance, measureAt, sameTime, SLACK, spanOfMeasures } from "./places.js";
import { playButton } from "./player.js";
import { draftedRange } from "./range.js";
import { provenance } from "./rows.js";
import { saveStatus } from "./status.js";
import { timeline } from "./timeline.js";

const LAYERS = {
  labels: ["Labels", { "": "Preferred", both: "Annotation and prediction", model: "Prediction", none: "None" }],
  colours: ["Colour", { "": "None", lines: "Lines", voices: "Voices", notated: "Notated voices" }],
  form: ["Form", { "": "Sections", shown: "With phrases" }],
  relations: [
    "Relations",
    { "": "None", all: "All", ONSET: "Onset", DURING: "During", FOLLOWS: "Follows", SILENCE: "Silence" },
  ],
};

/** @type {{span?: import("../types.js").Span, place: string, next: string} | undefined} */
let leftRange;

/** @type {(id: string, parameters: URLSearchParams, coming: Promise<import("./content.js").Content>) => Promise<HTMLElement[]>} */
export async function scoreView(id, parameters, coming) {
  const [content, editions, listed] = await Promise.all([
    coming,
    get(`${scorePath(id)}/editions`),
    get(`${scorePath(id)}/entry`),
  ]);
  const desk = new Desk(content, parameters, !editions.replaced_by && !parameters.has("as_of"));
  const { score } = desk;
  desk.addEventListener("drawn", () => wireSheet(desk.sheet, desk.score, desk.rows, panel));
  const panel = new Panel(desk);
  drawMarks(desk, panel);
  const passage = addressedPassage(desk);
  const notices = await formerNotice(desk, content.cited, passage, editions.replaced_by);
  desk.frame.addEventListener("shown", () => {
    // With it in the address, the other pages have the cited labels too.
    if (content.cited) desk.parameters = rewriteAddress({ as_of: parameters.get("as_of") ?? "" });
    listenToKeys(desk, panel);
    notices[0]?.scrollIntoView({ block: "nearest" });
    const range = resumedRange(desk);
    showAddressed(desk, panel, passage);
    if (range) panel.selection.select(range);
    if (desk.editable) panel.entry.resume();
  });
  desk.frame.addEventListener("leaving", () => {
    const span = panel.hasRange ? panel.selection.span : undefined;
    leftRange = { span, place: placeOf(desk), next: location.hash };
  });
  if (desk.editable) acceptAnalyses(desk);
  const length = isPerformance(score) ? "a performance" : counted(score.measures.length, "measure");
  const notes = counted(score.notes.length, "note");
  const facts = [score.composer, years(listed), listed.catalogue, length, notes];
  const shown = () => desk.shownLabels;
  const cited = async () => ({ ...(panel.range ?? panel.selection.span), ...(await desk.citedLabels()) });
  const paper = [downloadMenu(score, shown), citeButton(id, cited)];
  return [
    box("heading", element("h1", {}, score.title), faint([...facts, ...listed.tags].filter(Boolean).join(" · "))),
    box("row manage", ...libraryActions(desk, listed)),
    ...score.warnings.map((warning) => element("p", { className: "warning" }, warning)),
    ...editionNotices(editions),
    box("card form", layerChoices(desk), box("end row", playButton(desk, panel), ...paper)),
    redrawn(desk, () => [
      timeline(desk.score, desk.rows, desk.notation),
      box("heading", faint(provenance(desk)), pager(desk.notation.page, desk.notation.pages)),
      ...patternNotes(desk),
    ]),
    box("desk", box("stand", ...notices, desk.frame, redrawn(desk, () => [pager(desk.notation.page, desk.notation.pages, "bottom")])), side(desk, panel)),
  ];
}

/**
 * A part of the page that follows the engraving.
 * @type {(desk: Desk, make: () => HTMLElement[]) => HTMLElement}
 */
function redrawn(desk, make) {
  const part = box("tools", ...make());
  desk.addEventListener("drawn", () => keepingFocus(part, () => part.replaceChildren(...make())));
  return part;
}

/**
 * How many of the chosen patterns the score has, and how far they can be trusted.
 * @param {Desk} desk
 */
function patternNotes(desk) {
  const kinds = shownKinds(desk);
  if (!kinds.length) return [];
  const found = desk.preferredItems("patterns").filter((item) => kinds.some(({ name }) => name === item.kind));
  const here = shownPatterns(desk).length;
  const text = desk.renewing ? "The patterns are being found anew." : `${counted(found.length, "pattern")} in the score, ${here} on this page.`;
  const next = found.find(({ onset }) => onset > desk.page.onset + desk.page.duration - SLACK) ?? found[0];
  const onward = found.length > here ? [button("Next page with one", () => navigate({ at: next.onset, page: "", lit: "" }), "quiet")] : [];
  return [box("row found", element("span", { className: "faint", role: "status" }, text), ...onward), trustList(kinds)];
}

/** @type {(desk: Desk, panel: Panel) => HTMLElement} */
function side(desk, panel) {
  const start = () => panel.onset ?? desk.page.onset;
  const select = () => {
    const drafted = draftedRange(desk.id);
    panel.selection.select(drafted ?? measureAt(desk.score, start()));
    if (drafted) desk.turnTo(drafted.onset);
    panel.focus();
  };
  const buttons = [button("Select a range", select)];
  if (desk.editable) buttons.unshift(button("Annotate", () => panel.entry.open(start()), "primary"));
  const back = Object.assign(button("↶", () => undo(desk, panel)), { ariaLabel: "Take back the last change", title: "Ctrl+Z" });
  desk.addEventListener("status", () => {
    back.hidden = !desk.editable || (!desk.saver.done.length && document.activeElement !== back);
  });
  const checking = desk.editable ? [checkForm(desk), modelsOnRequest(desk.id), keyHelp()] : [];
  return box("side", box("row start", ...buttons, back), saveStatus(desk, panel), panel.element, commentList(desk, panel), ...checking);
}

/** @type {(desk: Desk, listed: import("../types.js").Summary) => HTMLElement[]} */
function libraryActions(desk, listed) {
  const compare = element("a", { href: address("/compare", { score: desk.id }) }, "Compare analyses");
  const analyses = button("Analyses…", () => analysesDialog(desk), "quiet");
  if (!desk.editable) return [analyses, compare];
  const edit = button("Edit…", () => editDialog([listed], refresh), "quiet");
  // What is counted in the confirmation may have grown since the page was loaded.
  const remove = async () => deleteDialog([await get(`${scorePath(desk.id)}/entry`)], () => (location.hash = "#/"));
  return [analyses, compare, ...addAnalysisButton(desk), edit, ...newEditionButton(desk.id, "quiet"), button("Delete…", remove, "quiet")];
}

/**
 * The measures that the address names, unless it asks to check them.
 * @param {Desk} desk
 */
function addressedPassage({ score, parameters }) {
  if (parameters.has("check")) return undefined;
  const [onset, until] = ["at", "until"].map((name) => parseFloat(parameters.get(name) ?? ""));
  if (until > onset) return { onset, duration: until - onset };
  return spanOfMeasures(score, parameters.get("first"), parameters.get("last"));
}

/**
 * The score and what its address asks to choose there, whichever page and labels it shows.
 * @param {Desk} desk
 */
const placeOf = ({ id, parameters }) => [id, ...["first", "last", "edit"].map((name) => parameters.get(name))].join();

/**
 * A range stays chosen when the page is turned or other labels are shown. One with unsaved words
 * also comes back after a reload or another view.
 * @param {Desk} desk
 */
function resumedRange(desk) {
  const left = leftRange;
  leftRange = undefined;
  if (left?.next === location.hash && left.place === placeOf(desk)) return left.span;
  return desk.editable && !desk.parameters.has("edit") ? draftedRange(desk.id) : undefined;
}

/** @type {(desk: Desk, panel: Panel, passage?: import("../types.js").Span) => void} */
function showAddressed({ parameters, score, rows, sheet }, panel, passage) {
  if (parameters.has("page")) return;
  const at = passage?.onset ?? parseFloat(parameters.get("at") ?? "");
  const first = score.notes.find((note) => note.onset > at - SLACK);
  const task = parameters.get("edit") ?? "";
  const doubted = rows[task]?.items?.find((item) => sameTime(item.onset, at));
  if (doubted) panel.showLabel(rows[task], doubted);
  else if (passage) panel.selection.select(passage);
  // On a phone, the panel has by now taken its part of the screen.
  if (first) headsOf(sheet, first.id)[0]?.scrollIntoView({ block: "center" });
}

/**
 * On a phone they are folded until one is used, so that the music starts on the first screen.
 * @param {Desk} desk
 */
function layerChoices({ parameters, kinds }) {
  const fields = Object.entries(LAYERS).map(([name, [text, choices]]) => {
    const field = fieldsOf(parameters).select(name, `${text}`, /** @type {any} */ (choices));
    field.onchange = ({ target }) => navigate({ [name]: /** @type {HTMLSelectElement} */ (target).value, cited: "" });
    return field;
  });
  const patterns = kindField(kinds, { id: "patterns", text: "Patterns", value: parameters.get("patterns"), none: "Hidden" });
  patterns.choice.add(new Option("All", "all", false, parameters.get("patterns") === "all"), 1);
  patterns.onchange = () => navigate({ patterns: patterns.choice.value, lit: "" });
  const open = matchMedia("(min-width: 60rem)").matches || [...Object.keys(LAYERS), "patterns"].some((name) => parameters.has(name));
  return element("details", { className: "layers", open }, element("summary", {}, "Labels, colours, form and patterns"), box("row", ...fields, patterns));
}
