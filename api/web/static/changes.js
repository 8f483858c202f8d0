/** The changes that a person makes to a score, each as a step that can be sent and taken back. */

import { post, request, scorePath } from "./api.js";
import { element } from "./dom.js";
import { labelled } from "./forms.js";

/**
 * @typedef {object} Step
 * @property {string} what In words, such as "V7".
 * @property {number} [onset]
 * @property {() => Promise<any>} send
 * @property {(answer: any) => Promise<unknown>} [revert]
 * @property {Record<string, any>} [change] Of a correction, what is posted.
 * @property {any} [answer] Once it is saved. It may have a `job_id` to wait for, or `news` to show.
 * @property {string} [error]
 */

export const authorName = () => localStorage.getItem("author") || undefined;

// The name is the same in every field for it, also in other tabs.
addEventListener("storage", () => showAuthor(authorName() ?? ""));

/** @param {string} value */
function showAuthor(value) {
  for (const field of document.querySelectorAll("input.author")) Object.assign(field, { value });
}

export function authorField() {
  const field = element("input", { className: "author", value: authorName() ?? "", size: 12, maxLength: 200 });
  field.oninput = () => localStorage.setItem("author", field.value.trim());
  field.onchange = () => showAuthor(field.value.trim());
  return labelled("Your name", field);
}

/**
 * A correction of a harmony or cadence guides the model, which reads the passage again.
 * @type {(scoreId: string, what: string, change: Record<string, any>, onset?: number) => Step}
 */
export function correctionStep(scoreId, what, change, onset = change.onset) {
  const path = `${scorePath(scoreId)}/corrections`;
  const guide = ["harmony", "cadence"].includes(change.task) ? { guide: true } : {};
  return {
    what,
    onset,
    change,
    send: () => post(path, { ...change, ...guide, author: authorName() }),
    revert: ({ id }) => request("DELETE", `${path}/${id}`),
  };
}

/** @type {(scoreId: string, check: Record<string, any>, onset?: number) => Step} */
export const checkStep = (scoreId, check, onset) => ({
  ...correctionStep(scoreId, "the check", {}, onset),
  send: () => post(`${scorePath(scoreId)}/checks`, { ...check, author: authorName() }),
});

/** A comment that is deleted and brought back has a new id, which earlier steps must follow. */
const successors = new Map();

/** @type {(scoreId: string, id: string) => string} */
const commentPath = (scoreId, id) =>
  successors.has(id) ? commentPath(scoreId, successors.get(id)) : `${scorePath(scoreId)}/comments/${id}`;

/**
 * Add a comment, reword the `old` one, or without `words` delete it.
 * @param {string} scoreId
 * @param {import("./types.js").Span} span
 * @param {{label: string, text: string} | null} words
 * @param {import("./types.js").Comment} [old]
 * @returns {Step}
 */
export function commentStep(scoreId, { onset, duration }, words, old) {
  const add = (/** @type {object} */ content) => post(`${scorePath(scoreId)}/comments`, { onset, duration, ...content });
  const remove = (/** @type {{id: string}} */ { id }) => request("DELETE", commentPath(scoreId, id));
  if (!old) return { what: "the comment", onset, send: () => add({ ...words, author: authorName() }), revert: remove };
  const { id, label, text, author } = old;
  const reword = (/** @type {object} */ content) => request("PUT", commentPath(scoreId, id), content);
  if (words) return { what: "the new wording", onset, send: () => reword(words), revert: () => reword({ label, text }) };
  const revert = async () => {
    const gone = commentPath(scoreId, id).split("/").at(-1);
    successors.set(gone, (await add({ label, text, author })).id);
  };
  return { what: "the comment's deletion", onset, send: () => remove(old), revert };
}
