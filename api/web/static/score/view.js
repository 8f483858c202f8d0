/** One score: engraved, with its layers, a timeline, playback and the panel for annotating. */

import { address, pager, refresh } from "../address.js";
import { failure } from "../answers.js";
import { get, scorePath } from "../api.js";
import { relativesCard } from "../borrowing/relatives.js";
import { citeButton } from "../cite.js";
import { box, button, counted, element, faint, keepingFocus } from "../dom.js";
import { downloadMenu } from "../downloads.js";
import { trustList } from "../kinds.js";
import { relationLegend } from "../legend.js";
import { deleteDialog, editDialog } from "../library/dialogs.js";
import { years } from "../library/facts.js";
import { analysesDialog } from "./analyses.js";
import { addressedPassage, arrive, leave } from "./arriving.js";
import { acceptAnalyses, addAnalysisButton } from "./attaching.js";
import { checkForm } from "./checking.js";
import { layerChoices } from "./choices.js";
import { commentList } from "./comments.js";
import { Desk } from "./desk.js";
import { editionNotices, newEditionButton } from "./editions.js";
import { formerNotice } from "./former.js";
import { fetchIdiom, idiomCard } from "./idiom.js";
import { keyHelp, listenToKeys, undo } from "./keys.js";
import { wireSheet } from "./labels.js";
import { drawMarks } from "./marks.js";
import { motifList } from "./motifs/list.js";
import { drawRibbons } from "./motifs/ribbons.js";
import { motifRows } from "./motifs/rows.js";
import { modelsOnRequest } from "./on_request.js";
import { Panel } from "./panel.js";
import { shownKinds, shownPatterns } from "./patterns.js";
import { endOf, hitStretches, isPerformance, litSpan, measureAt, passagesName, placeName, SLACK } from "./places.js";
import { Player } from "./player.js";
import { draftedRange } from "./range.js";
import { provenance } from "./rows.js";
import { saveStatus } from "./status.js";
import { comparedTasks, hasLabels, PRINTED, typedTasks } from "./tasks.js";
import { tempoOf } from "./tempo.js";
import { timeline } from "./timeline.js";
import { waysOf } from "./ways.js";

/** @type {(id: string, parameters: URLSearchParams, coming: Promise<import("./content.js").Content>) => Promise<HTMLElement[]>} */
export async function scoreView(id, parameters, coming) {
  const tempo = tempoOf(id);
  const [content, editions, listed, caller, idiom, ways] = await Promise.all([
    coming,
    get(`${scorePath(id)}/editions`),
    get(`${scorePath(id)}/entry`),
    get("/me"),
    fetchIdiom(id),
    waysOf(id),
  ]);
  const desk = new Desk(content, parameters, caller, !editions.replaced_by && !parameters.has("as_of"));
  const { score } = desk;
  desk.addEventListener("drawn", () => wireSheet(desk.sheet, desk.score, desk.rows, panel));
  const panel = new Panel(desk);
  const player = new Player(desk, panel, tempo, ways);
  desk.readTempo = (time) => player.tempoAt(time);
  drawMarks(desk, panel);
  drawRibbons(desk, panel);
  const notices = await formerNotice(desk, content.cited, addressedPassage(desk), editions.replaced_by);
  desk.frame.addEventListener("shown", () => {
    listenToKeys(desk, panel, player);
    notices[0]?.scrollIntoView({ block: "nearest" });
    arrive(desk, panel, content);
  });
  desk.frame.addEventListener("leaving", () => leave(desk, panel));
  if (desk.editable) acceptAnalyses(desk);
  const length = isPerformance(score) ? "a performance" : counted(score.measures.length, "measure");
  const notes = counted(score.notes.length, "note");
  const facts = [score.composer, years(listed), listed.catalogue, length, notes];
  const relations = parameters.get("relations");
  const cited = async () => ({ ...(panel.range ?? panel.selection.span), ...(await desk.citedLabels()) });
  const paper = [downloads(desk), citeButton(id, cited)];
  return [
    box("heading", element("h1", {}, score.title), faint([...facts, ...listed.tags].filter(Boolean).join(" · "))),
    box("row manage", ...libraryActions(desk, listed)),
    ...(content.refusal ? [refusedAddress(content.refusal)] : []),
    ...score.warnings.map((warning) => element("p", { className: "warning" }, warning)),
    ...editionNotices(editions),
    idiomCard(desk, idiom),
    box("card form", layerChoices(desk), box("end row", ...paper)),
    box("timelines", redrawn(desk, () => [timeline(desk)]), motifRows(desk, panel)),
    redrawn(desk, () => [
      box("heading", faint(provenance(desk))),
      ...patternNotes(desk),
      ...(relations ? [relationLegend(relations === "all" ? Object.keys(desk.notation.relations) : [relations])] : []),
    ]),
    box("player", ...player.controls, pageTurner(desk, "top")),
    box("desk", box("stand", ...notices, desk.frame, redrawn(desk, () => hitGoesOn(desk)), pageTurner(desk, "bottom")), side(desk, panel)),
  ];
}

/**
 * What can be downloaded depends on the tasks that have labels.
 * @param {Desk} desk
 */
function downloads(desk) {
  const place = box("contents");
  let offeredFor = "unknown";
  const offer = () => {
    const tasks = [...PRINTED, "form", "motifs"].filter((task) => hasLabels(desk.score, task)).join();
    if (tasks !== offeredFor) place.replaceChildren(downloadMenu(desk.score, () => desk.shownLabels, () => desk.motifs.drawnNames));
    offeredFor = tasks;
  };
  offer();
  desk.addEventListener("drawn", offer);
  return place;
}

/** @param {string} cause */
function refusedAddress(cause) {
  const asked = location.hash;
  return failure(`The score is not shown as the link asks, but from its start, with today’s labels. ${cause}`, () => location.replace(asked));
}

/**
 * It turns the page in place, so that all that is chosen, typed or playing stays, and Back leaves the score.
 * @type {(desk: Desk, name: string) => HTMLElement}
 */
function pageTurner(desk, name) {
  const turn = (/** @type {number} */ page) => desk.goTo(desk.notation.starts[page - 1]);
  return redrawn(desk, () => [pager(desk.notation.page, desk.notation.pages, name, turn)]);
}

/**
 * Says so where a hit is longer than any page, or crosses a jump.
 * @param {Desk} desk
 */
function hitGoesOn({ score, parameters, page }) {
  const later = hitStretches(parameters).slice(1);
  if (later.length) return [box("notice", `The lit passage crosses a jump, and goes on in ${passagesName(score, later)}.`)];
  const hit = litSpan(score, parameters);
  const isCut = hit && hit.onset < endOf(page) - SLACK && endOf(hit) > endOf(page) + SLACK;
  return isCut ? [box("notice", `The lit passage goes on, to ${placeName(score, endOf(hit))}.`)] : [];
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
  const text = desk.renewing.includes("patterns") ? "The patterns are being found anew." : `${counted(found.length, "pattern")} in the score, ${here} on this page.`;
  const next = found.find(({ onset }) => onset > desk.page.onset + desk.page.duration - SLACK) ?? found[0];
  const onward = found.length > here ? [button("Next page with one", () => desk.goTo(next.onset), "quiet")] : [];
  return [box("row found", element("span", { className: "faint", role: "status" }, text), ...onward), trustList(kinds)];
}

/** @type {(desk: Desk, panel: Panel) => HTMLElement} */
function side(desk, panel) {
  const select = () => {
    const drafted = draftedRange(desk.id);
    panel.selection.select(drafted ?? measureAt(desk.score, panel.start));
    if (drafted) desk.turnTo(drafted.onset);
    panel.focus();
  };
  const annotate = button("Annotate", () => panel.entry.open(panel.start), "primary");
  const offerTyping = () => (annotate.hidden = !typedTasks(desk.score).length);
  offerTyping();
  desk.addEventListener("drawn", offerTyping);
  const buttons = [...(desk.editable ? [annotate] : []), button("Select a range", select)];
  const back = Object.assign(button("↶", () => undo(desk, panel)), { ariaLabel: "Take back the last change", title: "Ctrl+Z" });
  desk.addEventListener("status", () => {
    back.hidden = !desk.editable || (!desk.saver.done.length && document.activeElement !== back);
  });
  const checking = desk.editable ? [checkForm(desk), modelsOnRequest(desk), keyHelp(desk)] : [];
  const lists = [motifList(desk, panel), commentList(desk, panel), relativesCard(desk.id)];
  return box("side", box("row start", ...buttons, back), saveStatus(desk, panel), panel.element, ...lists, ...checking);
}

/** @type {(desk: Desk, listed: import("../types.js").Summary) => HTMLElement[]} */
function libraryActions(desk, listed) {
  const compare = element("a", {}, "Compare analyses");
  desk.addEventListener("drawn", () => {
    const [task = ""] = comparedTasks(desk.score);
    Object.assign(compare, { hidden: !task, href: address("/compare", { score: desk.id, task }) });
  });
  const analyses = button("Analyses…", () => analysesDialog(desk), "quiet");
  if (!desk.editable) return [analyses, compare];
  const edit = button("Edit…", () => editDialog([listed], refresh), "quiet");
  // What is counted in the confirmation may have grown since the page was loaded.
  const remove = async () => deleteDialog([await get(`${scorePath(desk.id)}/entry`)], () => (location.hash = "#/"));
  const deleting = desk.caller.is_admin ? [button("Delete…", remove, "quiet")] : [];
  return [analyses, compare, ...addAnalysisButton(desk), edit, ...newEditionButton(desk.id, "quiet"), ...deleting];
}
