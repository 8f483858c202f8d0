/** Text that is being typed while a view is drawn anew, as when a search or an upload has finished. */

/** @typedef {HTMLInputElement | HTMLTextAreaElement} Field */

/** The desk beside a score keeps drafts of its own. */
const FIELDS = ":is(input, textarea):is([id], [name]):not([type=checkbox], [type=radio], .desk *)";
const DIGIT_MILLISECONDS = 3000;

/** @type {WeakMap<EventTarget, number>} When each field was last typed in. */
const typedAt = new WeakMap();

/** Whether the last thing typed was the point of a number. */
let isAtPoint = false;

/** @param {InputEvent} event */
function noteTyping({ target, timeStamp, data }) {
  if (target) typedAt.set(target, timeStamp);
  isAtPoint = target instanceof HTMLInputElement && target.type === "number" && /[.,]$/.test(data ?? "");
}

addEventListener("input", (event) => noteTyping(/** @type {InputEvent} */ (event)), true);
addEventListener("focusout", () => (isAtPoint = false));

/** Waits a little for the digit after "0.", since a field for numbers does not tell of the point alone. */
export async function numberFinished() {
  if (!isAtPoint) return;
  await new Promise((resolve) => {
    for (const name of ["input", "focusout"]) addEventListener(name, resolve, { once: true });
    setTimeout(resolve, DIGIT_MILLISECONDS);
  });
}

/**
 * Replace a view by its next state. Text that has been typed and not applied stays, unless it was
 * typed before the time `asked` of an address that changes its field.
 * @type {(view: HTMLElement, asked: number, replace: () => void) => void}
 */
export function keepingTyped(view, asked, replace) {
  const fields = () => /** @type {Field[]} */ ([...view.querySelectorAll(FIELDS)]);
  const typed = fields().filter((field) => typedAt.has(field));
  replace();
  for (const field of fields()) {
    const old = typed.find(({ id, name }) => id === field.id && name === field.name);
    if (!old || old === field) continue;
    if (old.defaultValue === field.defaultValue || Number(typedAt.get(old)) > asked) carryOver(old, field);
  }
}

/** @type {(old: Field, field: Field) => void} */
function carryOver(old, field) {
  field.value = old.value;
  if (old.selectionStart !== null) field.setSelectionRange(old.selectionStart, old.selectionEnd);
  typedAt.set(field, Number(typedAt.get(old)));
}
