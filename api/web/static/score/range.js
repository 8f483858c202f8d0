/** What the panel offers for a range: its key, a check, a free label or comment, a figure, a citation. */

import { checkStep } from "../changes.js";
import { citeButton } from "../cite.js";
import { box, button, element, faint, submitting } from "../dom.js";
import { excerptButtons } from "../downloads.js";
import { drafted, draftOf, dropDraft, keepDraft, settleDraft } from "../drafts.js";
import { labelled } from "../forms.js";
import { deletionStep, newCommentStep, rewordingStep } from "./comment_steps.js";
import { Ends } from "./ends.js";
import { addPatternRow } from "./patterns.js";
import { endOf, isPerformance, measureAt, measuresName, measuresOf, placeName, sameTime } from "./places.js";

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

/**
 * The tools stay, with what is typed in them, while the range changes.
 * @type {(desk: Desk, panel: Panel) => {element: HTMLElement, ends: Ends}}
 */
export function rangeTools(desk, panel) {
  const ends = new Ends(desk, panel.selection);
  const span = () => ends.span();
  const editing = desk.editable ? [keyForm(desk, panel, span), checkRow(desk, span), addPatternRow(desk, span), commentForm(desk, panel, span)] : [];
  const passage = () => ({ ...span(), ...desk.shownLabels });
  const name = () => {
    const [first, last] = measuresOf(desk.score, span());
    return `${desk.score.title}, ${measuresName(first, last)}`;
  };
  const paper = box("row", ...excerptButtons(desk.id, name, passage), citeButton(desk.id, passage));
  return { element: box("tools", ends.element, ...editing, paper), ends };
}

/** @type {(desk: Desk, panel: Panel, span: () => Span) => HTMLElement} */
function keyForm(desk, panel, span) {
  const draft = `key ${desk.id}`;
  const field = drafted(draft, element("input", { id: "range-key", size: 5, maxLength: 4, required: true, placeholder: "G or f#" }));
  field.autocapitalize = "off";
  const set = async () => {
    const typed = field.value;
    const change = { task: "harmony", ...span(), key: typed.trim(), keep_chords: true };
    if (document.activeElement === field) panel.focus();
    const saved = await desk.correct(`the key ${change.key}`, change);
    if (saved && settleDraft(draft, typed)) field.value = "";
  };
  return submitting("row", set, labelled("Key", field), element("button", { title: "The chords stay, and are named in this key." }, "Set key"));
}

/** @type {(desk: Desk, span: () => Span) => HTMLElement} */
function checkRow(desk, span) {
  const tasks = { harmony: "Numerals", cadence: "Cadences" };
  const choice = element("select", {}, ...Object.entries(tasks).map(([value, text]) => element("option", { value }, text)));
  const check = () => void desk.saver.save(checkStep(desk.id, choice.value, span(), desk.sight));
  return box("row", labelled("All right and complete", choice), Object.assign(button("Mark as checked", check), { id: "range-check" }));
}

/**
 * For a new comment, or with `old` for rewording that. The words stay until they are saved.
 * @type {(desk: Desk, panel: Panel, span: () => Span, old?: import("../types.js").Comment) => HTMLElement}
 */
export function commentForm(desk, panel, span, old) {
  const label = element("input", { id: "range-label", value: old?.label ?? "", maxLength: 100, placeholder: "Second theme" });
  const text = element("textarea", { id: "range-comment", value: old?.text ?? "", rows: old ? 6 : 2, maxLength: 20000 });
  const known = [...new Set(desk.comments.map((comment) => comment.label))].filter(Boolean);
  const suggestions = element("datalist", { id: "known-labels" }, ...known.map((value) => element("option", { value })));
  label.setAttribute("list", suggestions.id);
  const draft = `comment ${desk.id} ${old?.id ?? "new"}`;
  drafted(`${draft} label`, label);
  drafted(`${draft} text`, text);
  // A draft is a rewording of the comment as it was when she began, whatever has come since.
  /** @type {import("../types.js").Comment | undefined} */
  let seen = JSON.parse(draftOf(`seen ${draft}`) ?? "null") ?? old;
  const dropDrafts = () => [`${draft} label`, `${draft} text`, `seen ${draft}`].forEach(dropDraft);
  const showTheirs = () => {
    dropDrafts();
    const theirs = desk.comments.find(({ id }) => id === old?.id);
    if (form.isConnected && theirs) panel.showComment(theirs);
    else if (form.isConnected) panel.close();
  };
  const submit = element("button", {}, old ? "Save" : "Add");
  const save = async () => {
    const words = { label: label.value, text: text.value };
    if (!words.label.trim() && !words.text.trim()) throw new Error("Give the passage a label, a comment, or both.");
    if (submit.disabled) return;
    const step = seen ? rewordingStep(desk.id, seen, words) : newCommentStep(desk.sight, span(), words);
    if (seen) step.yielded = showTheirs;
    step.saved = (comment) => settle(comment, words);
    panel.focus();
    submit.disabled = true;
    await desk.saver.save(step);
    submit.disabled = false;
  };
  /** @type {(saved: import("../types.js").Comment, words: {label: string, text: string}) => void} */
  const settle = (saved, words) => {
    if (old) seen = saved;
    dropDraft(`seen ${draft}`);
    if (settleDraft(`${draft} label`, words.label) && !old) label.value = "";
    if (settleDraft(`${draft} text`, words.text) && !old) text.value = "";
  };
  const remove = () => {
    desk.saver.save(deletionStep(desk.id, /** @type {import("../types.js").Comment} */ (seen)));
    dropDrafts();
    panel.close();
  };
  const actions = box("row", submit, ...(old ? [button("Delete", remove), faint("Ctrl+Z brings it back.")] : []));
  const form = submitting("tools", save, labelled("Free label", label), labelled("Comment", text), suggestions, actions);
  form.oninput = () => seen && keepDraft(`seen ${draft}`, JSON.stringify(seen));
  form.onkeydown = ({ key, ctrlKey, metaKey }) => void (key === "Enter" && (ctrlKey || metaKey) && form.requestSubmit());
  return form;
}
