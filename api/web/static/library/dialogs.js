/** Editing, tagging, moving and deleting the chosen scores. */

import { get, post, request, scorePath } from "../api.js";
import { box, counted, dialog, element, faint, submitting } from "../dom.js";
import { labelled } from "../forms.js";
import { years } from "./facts.js";

/** @typedef {import("../types.js").Summary} Summary */
/** @typedef {Pick<Summary, "id" | "title" | "replaces" | "annotations" | "corrections" | "comments"> & {fingerprint: string}} Losses */

export const MOST_PER_REQUEST = 1000;

/** @param {Summary[]} scores */
export const named = (scores) => (scores.length === 1 ? `“${scores[0].title}”` : counted(scores.length, "score"));

/** @param {string} text */
const tagsIn = (text) => text.split(",").map((tag) => tag.trim()).filter(Boolean);

/** @type {(scores: Summary[], changes: object) => Promise<unknown>} */
const amend = (scores, changes) => request("PATCH", "/scores", { ids: scores.map((score) => score.id), ...changes });

/**
 * The ids of some scores, in lists that are short enough for one request.
 * @type {(scores: {id: string}[]) => string[][]}
 */
export function idBatches(scores) {
  const batches = [];
  for (let first = 0; first < scores.length; first += MOST_PER_REQUEST) {
    batches.push(scores.slice(first, first + MOST_PER_REQUEST).map((score) => score.id));
  }
  return batches;
}

/**
 * The dialog stays open, with the error, if the action fails.
 * @type {(title: string, verb: string, action: () => Promise<unknown>, done: () => void, ...content: HTMLElement[]) => HTMLDialogElement}
 */
export function ask(title, verb, action, done, ...content) {
  const go = element("button", { className: "primary" }, verb);
  const run = async () => {
    go.disabled = true;
    try {
      await action();
    } finally {
      go.disabled = false;
    }
    opened.close();
    done();
  };
  const cancel = element("button", { type: "button", className: "cancel", onclick: () => opened.close() }, "Cancel");
  const opened = dialog(title, submitting("tools", run, ...content, box("row", go, cancel)));
  opened.querySelector("input")?.focus();
  return opened;
}

/**
 * A field that suggests the names of one of the library's facets.
 * @type {(facet: string, properties: Partial<HTMLInputElement>) => [HTMLInputElement, HTMLElement]}
 */
export function suggesting(facet, properties) {
  const field = element("input", properties);
  const list = element("datalist", { id: `known-${properties.id ?? facet}` });
  field.setAttribute("list", list.id);
  get("/facets").then((known) => list.append(...known[facet].map((/** @type {string} */ value) => element("option", { value }))), () => {});
  return [field, list];
}

/**
 * Only the fields that the person changes are sent, so several scores keep what they differ in.
 * @type {(scores: Summary[], done: () => void) => void}
 */
export function editDialog(scores, done) {
  /** @type {(name: string, shown?: (score: any) => string) => Partial<HTMLInputElement>} */
  const shared = (name, shown = (score) => score[name] ?? "") => {
    const same = scores.every((score) => shown(score) === shown(scores[0]));
    return same ? { name, defaultValue: shown(scores[0]) } : { name, placeholder: "Various" };
  };
  const title = element("input", { ...shared("title"), required: true, maxLength: 500 });
  const [composer, composers] = suggesting("composers", { ...shared("composer"), maxLength: 200 });
  const year = element("input", { placeholder: "1788, or 1838–39", ...shared("year", years), maxLength: 40 });
  const catalogue = element("input", { placeholder: "K. 545", ...shared("catalogue"), maxLength: 200 });
  const work = element("input", { ...shared("work_title"), maxLength: 500 });
  const movement = element("input", { ...shared("movement"), maxLength: 10 });
  const save = () => {
    const changed = [title, composer, year, catalogue, work, movement].filter((field) => field.value !== field.defaultValue);
    return amend(scores, Object.fromEntries(changed.map((field) => [field.name, field.value])));
  };
  const isOne = scores.length === 1;
  const fields = [
    ...(isOne ? [labelled("Title", title)] : []),
    labelled("Composer", composer),
    box("pair", labelled("Year", year), labelled("Opus or catalogue number", catalogue)),
    labelled("Part of the work", work),
    ...(isOne ? [labelled("As its movement number", movement)] : []),
  ];
  ask(`Edit ${named(scores)}`, "Save", save, done, ...fields, composers);
}

/** @type {(scores: Summary[], done: () => void) => void} */
export function tagDialog(scores, done) {
  const [added, known] = suggesting("tags", { placeholder: "week 3, exam" });
  const present = [...new Set(scores.flatMap((score) => score.tags))].sort();
  const ticks = present.map((value) => element("input", { type: "checkbox", value }));
  const removal = ticks.map((tick) => element("label", { className: "tick" }, tick, `Remove “${tick.value}”`));
  const save = () => amend(scores, { add_tags: tagsIn(added.value), remove_tags: ticks.filter((x) => x.checked).map((x) => x.value) });
  ask(`Tag ${named(scores)}`, "Save", save, done, labelled("Add tags, with commas between", added), known, ...removal);
}

/**
 * @param {Summary[]} scores
 * @param {() => void} done
 * @param {string | null} source The corpus that the list shows. Without one, they leave all others.
 */
export function moveDialog(scores, done, source) {
  const [target, known] = suggesting("corpora", { required: true, maxLength: 200 });
  const left = source ? [source] : [...new Set(scores.flatMap((score) => score.corpora))];
  const note = faint(`The corpus may be new. Each score keeps its credit and licence.${left.length ? ` They leave: ${left.join(", ")}.` : ""}`);
  const save = () => amend(scores, { corpus: target.value, from_corpus: source });
  ask(`Move ${named(scores)}`, "Move", save, done, labelled("To the corpus", target), known, note);
}

/**
 * It counts the losses when it opens, and again when the server finds that they have changed.
 * @type {(scores: Summary[], done: () => void) => Promise<void>}
 */
export async function deleteDialog(scores, done) {
  const list = element("ul");
  /** @type {Map<Losses, HTMLElement>} */
  let waiting;
  const count = async () => {
    /** @type {Losses[][]} */
    const found = await Promise.all(idBatches(scores).map((ids) => post("/losses", { ids })));
    waiting = new Map(found.flat().map((score) => [score, element("li", {}, score.title, faint(losses(score)))]));
    list.replaceChildren(...waiting.values());
  };
  const remove = async () => {
    for (const [score, line] of waiting) {
      try {
        await request("DELETE", `${scorePath(score.id)}?seen=${score.fingerprint}`);
      } catch (error) {
        await count();
        throw error;
      }
      waiting.delete(score);
      line.remove();
    }
  };
  await count();
  const warning = element("p", {}, "The files, analyses and comments go too. Only a backup can bring them back.");
  const opened = ask(`Delete ${named(scores)}?`, "Delete", remove, done, list, warning);
  opened.addEventListener("close", () => waiting.size && waiting.size < scores.length && done());
  /** @type {HTMLElement} */ (opened.querySelector(".cancel")).focus();
}

/** @param {Losses} score */
function losses({ annotations, corrections, comments, replaces }) {
  const counts = Object.entries({ annotation: annotations, correction: corrections, comment: comments });
  const work = counts.filter(([, count]) => count).map(([name, count]) => counted(count, name));
  return `${work.length ? `With ${work.join(", ")}. ` : ""}${replaces ? "The edition before it takes its place." : ""}`;
}

/** @type {(corpus: string, credit: string, done: () => void) => void} */
export function creditDialog(corpus, credit, done) {
  const field = element("input", { value: credit, maxLength: 2000 });
  const save = () => request("PUT", "/credits", { corpus, credit: field.value });
  ask(`Credit for ${corpus}`, "Save", save, done, labelled("Its makers and licence, for citations", field));
}
