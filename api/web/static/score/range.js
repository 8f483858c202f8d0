/** What the panel offers for a range: a search for its notes, its key, a check, a free label or comment, a figure, a citation. */

import { citeButton } from "../cite.js";
import { box, button, element, faint, submitting } from "../dom.js";
import { excerptButtons } from "../downloads.js";
import { drafted, draftOf, keepDraft, settleDraft } from "../drafts.js";
import { labelled } from "../forms.js";
import { CommentForm } from "./comment_form.js";
import { Ends } from "./ends.js";
import { lineIn } from "./motifs/line.js";
import { addPatternRow } from "./patterns.js";
import { endOf, isPerformance, measureAt, measuresName, measuresOf, placeName, sameTime } from "./places.js";
import { overlap, whyNoCheck } from "./refusals.js";
import { checkedTasks, keyTask, PRINTED, TASK_NAMES } from "./tasks.js";

/** @typedef {import("../types.js").Span} Span */
/** @typedef {import("./desk.js").Desk} Desk */
/** @typedef {import("./panel.js").Panel} Panel */

/**
 * Such as "mm. 5–8", or with beats where the range starts or ends within a measure.
 * @type {(score: import("../types.js").Score, span: Span) => string}
 */
export function rangeName(score, span) {
  if (isPerformance(score)) return `${placeName(score, span.onset)} to ${placeName(score, endOf(span))}`;
  const whole = [span.onset, endOf(span)].map((time) => {
    const bar = measureAt(score, time);
    return sameTime(bar.onset, time) || sameTime(endOf(bar), time);
  });
  const [first, last] = measuresOf(score, span);
  if (whole[0] && whole[1]) return measuresName(first, last);
  const start = whole[0] ? `m. ${first}` : placeName(score, span.onset);
  return `${start} ${whole[1] ? `to the end of m. ${last}` : `up to ${placeName(score, endOf(span))}`}`;
}

/** @type {(scoreId: string, span?: Span) => void} */
export const keepRange = (scoreId, span) => keepDraft(`range ${scoreId}`, JSON.stringify(span ?? null));

/**
 * The range for which a key, a free label or a comment has been typed and not saved.
 * @type {(scoreId: string) => Span | undefined}
 */
export function draftedRange(scoreId) {
  const isTyped = [`key ${scoreId}`, `comment ${scoreId} new label`, `comment ${scoreId} new text`].some(draftOf);
  return (isTyped && JSON.parse(draftOf(`range ${scoreId}`) ?? "null")) || undefined;
}

/**
 * The tools stay, with what is typed in them, while the range changes.
 * `offer` hides those that the range does not allow, and `update` also fills in its measures.
 * @type {(desk: Desk, panel: Panel) => {element: HTMLElement, ends: Ends, offer: () => void, update: () => void}}
 */
export function rangeTools(desk, panel) {
  const ends = new Ends(desk, panel.selection);
  const span = () => ends.span();
  const key = keyForm(desk, panel, span);
  const check = checkRow(desk, span);
  const editing = desk.editable ? [key, check.element, addPatternRow(desk, span), new CommentForm(desk, panel, span).element] : [];
  const offer = () => {
    const chosen = panel.selection.span;
    if (!chosen) return;
    key.hidden = keyTask(desk.score) === "harmony" && !desk.preferredItems("harmony").some((item) => overlap(item, chosen));
    check.offerFor(chosen);
  };
  const update = () => {
    ends.update();
    offer();
  };
  const passage = () => ({ ...span(), ...desk.shownLabels, motif: desk.motifs.drawnNames });
  const name = () => {
    const [first, last] = measuresOf(desk.score, span());
    return `${desk.score.title}, ${measuresName(first, last)}`;
  };
  const paper = box("row", ...excerptButtons(desk.id, name, passage), citeButton(desk.id, async () => ({ ...span(), ...(await desk.citedLabels()) })));
  return { element: box("tools", ends.element, findRow(desk, panel, span), ...editing, paper), ends, offer, update };
}

/**
 * It selects the range's line, for her to see and to change before it is sought.
 * @type {(desk: Desk, panel: Panel, span: () => Span) => HTMLElement}
 */
function findRow(desk, panel, span) {
  const select = () => panel.picker.start(lineIn(desk, span(), panel.selection.pointed));
  return box("row", Object.assign(button("Find this…", select), { id: "find-notes" }));
}

/** @type {(desk: Desk, panel: Panel, span: () => Span) => HTMLElement} */
function keyForm(desk, panel, span) {
  const draft = `key ${desk.id}`;
  const field = drafted(
    draft,
    element("input", { id: "range-key", size: 5, maxLength: 4, required: true, placeholder: "G or f#" }),
  );
  field.autocapitalize = "off";
  const set = async () => {
    const typed = field.value;
    const task = keyTask(desk.score);
    const change = { task, ...span(), key: typed.trim(), ...(task === "harmony" && { keep_chords: true }) };
    if (document.activeElement === field) panel.focus();
    const saved = await desk.correct(`the key ${change.key}`, change);
    if (saved && settleDraft(draft, typed)) field.value = "";
  };
  return submitting(
    "row",
    set,
    labelled("Key", field),
    element("button", { title: "Any chords stay, and are named in this key." }, "Set key"),
  );
}

/**
 * It offers only the tasks that can be checked in the range, and says why if there is none.
 * @type {(desk: Desk, span: () => Span) => {element: HTMLElement, offerFor: (span: Span) => void}}
 */
function checkRow(desk, span) {
  const tasks = checkedTasks(desk.score).filter((task) => PRINTED.includes(task));
  const options = tasks.map((value) => element("option", { value }, TASK_NAMES[value]));
  const choice = element("select");
  const mark = Object.assign(button("Mark as checked", () => desk.check(choice.value, span())), { id: "range-check" });
  const row = box("row", labelled("All right and complete", choice), mark);
  const reasons = faint();
  /** @param {Span} chosen */
  const offerFor = (chosen) => {
    const refusals = options.map(({ value }) => whyNoCheck(desk.score, value, chosen));
    const open = options.filter((_, index) => !refusals[index]);
    const before = choice.value;
    if (open.length !== choice.length || open[0] !== choice.options[0]) choice.replaceChildren(...open);
    choice.value = (open.find(({ value }) => value === before) ?? open[0])?.value;
    row.hidden = mark.disabled = !open.length;
    reasons.textContent = refusals.find(Boolean) ?? "";
  };
  return { element: box("tools", row, reasons), offerFor };
}
