/** What has been typed and not yet saved. It outlasts a change of the view and a reload of its tab. */

const PREFIX = "draft ";

/**
 * @param {string} name
 * @returns {string | null}
 */
export const draftOf = (name) => sessionStorage.getItem(PREFIX + name);

/** @type {(name: string, text: string) => void} */
export const keepDraft = (name, text) => sessionStorage.setItem(PREFIX + name, text);

/** @type {(name: string) => void} */
export const dropDraft = (name) => sessionStorage.removeItem(PREFIX + name);

/**
 * Give a field its draft, and keep what is typed in it until `dropDraft`.
 * @template {HTMLInputElement | HTMLTextAreaElement} Field
 * @param {string} name
 * @param {Field} field
 */
export function drafted(name, field) {
  const draft = draftOf(name);
  if (draft !== null) field.value = draft;
  field.addEventListener("input", () => keepDraft(name, field.value));
  return field;
}

/**
 * Drop a draft that has been saved, unless more has been typed meanwhile. Returns whether it did.
 * @type {(name: string, saved: string) => boolean}
 */
export function settleDraft(name, saved) {
  if ((draftOf(name) ?? saved) !== saved) return false;
  dropDraft(name);
  return true;
}

// A tab's drafts end with it, so the browser asks before it closes on a label or a comment.
addEventListener("beforeunload", (event) => {
  const isWork = (/** @type {string} */ name) => /^draft (label|numeral|unsaved|comment) /.test(name);
  if (Object.entries(sessionStorage).some(([name, text]) => isWork(name) && text)) event.preventDefault();
});
