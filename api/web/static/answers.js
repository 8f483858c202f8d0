/** What a view asks of the server. Whatever becomes of the answer, the view's form stays in its place. */

import { pageOf, refresh, rewriteAddress } from "./address.js";
import { TokenNeeded, get } from "./api.js";
import { box, button, element, messageOf, whenShown } from "./dom.js";

/** How long a view waits before it is shown without its answer. */
const PATIENCE_MILLISECONDS = 4000;
/** Far past the end of any list, and still a number that the server takes. */
const LAST_PAGE = 1e6;

/** @type {Map<string, any>} The latest answer for each question of `choicesAt`. */
const known = new Map();

/** @type {<T>(value: T) => Promise<T>} */
const afterPatience = (value) => new Promise((resolve) => setTimeout(resolve, PATIENCE_MILLISECONDS, value));

/** Ask again, with whatever has been mended in the view's form meanwhile. */
function askAgain() {
  const typed = [...document.querySelectorAll("input")].find(
    (field) => field.matches("main form.form [name]") && field.value !== field.defaultValue,
  );
  if (typed) typed.form?.requestSubmit();
  else refresh();
}

/**
 * The cause of a failure, and a button to try again. A refused field is named as the form names it.
 * @param {unknown} error
 * @param {() => unknown} [retry]
 */
export function failure(error, retry = askAgain) {
  const cause = element("p", { role: "alert" }, messageOf(error));
  /** @type {(whole: string, name: string) => string} */
  const asLabelled = (whole, name) =>
    `${document.querySelector(`main .field:has([name="${name}"]) > span`)?.textContent ?? name}:`;
  whenShown(
    cause,
    () => (cause.textContent = messageOf(error).replace(/\b(?:query|body)\.(\w+):/g, asLabelled)),
  );
  return box("error retry", cause, button("Try again", retry));
}

/**
 * The part of a view that needs the server, or else its `failure`. If the answer is slow, a notice
 * stands in for it until it comes.
 * @param {Promise<HTMLElement[]>} coming
 * @param {() => unknown} [retry]
 * @returns {Promise<HTMLElement[]>}
 */
export async function answered(coming, retry = askAgain) {
  const settled = coming.catch((error) => {
    if (error instanceof TokenNeeded) throw error;
    return [failure(error, retry)];
  });
  const prompt = await Promise.race([settled, afterPatience(undefined)]);
  if (prompt) return prompt;
  const words = element("p", { role: "status" }, "The server has not answered yet. Still waiting…");
  const waiting = box("notice retry", words, button("Try again", retry));
  const late = settled.catch((error) => [failure(error, retry)]);
  whenShown(waiting, async () => waiting.replaceWith(...(await late)));
  return [waiting];
}

/**
 * What a form offers to choose from. If the server fails or is slow, it is what it said last, or `none`.
 * @type {(path: string, none: any, parameters?: Record<string, string>) => Promise<any>}
 */
export async function choicesAt(path, none, parameters = {}) {
  const question = `${path}?${new URLSearchParams(parameters)}`;
  const fresh = get(path, parameters).then(
    (answer) => void known.set(question, answer),
    (error) => {
      if (error instanceof TokenNeeded) throw error;
    },
  );
  await Promise.race([fresh, afterPatience(undefined)]);
  return known.get(question) ?? none;
}

/**
 * A field whose choices come from the server. If they are slow, it is made without them, and again when they come.
 * @type {(path: string, parameters: Record<string, string>, make: (answer?: any) => HTMLElement) => Promise<HTMLElement>}
 */
export async function fieldWithChoices(path, parameters, make) {
  const answer = await choicesAt(path, undefined, parameters);
  const field = make(answer);
  if (!answer) {
    // The view shows a failure of the server already, where its results would be.
    const late = get(path, parameters).catch(() => undefined);
    whenShown(field, async () => field.replaceWith(make(await late)));
  }
  return field;
}

/**
 * The page of a list that the address names, or the last one if that is past the end.
 * @param {URLSearchParams} parameters
 * @param {number} perPage
 * @param {(range: {offset: string, limit: string}) => Promise<any>} ask Its answer has a `total`.
 * @returns {Promise<any>} That answer, with its `page`, the number of `pages`, and its `offset`.
 */
export async function pageAsked(parameters, perPage, ask) {
  const asked = location.hash;
  const at = (/** @type {number} */ page) => ask({ offset: `${(page - 1) * perPage}`, limit: `${perPage}` });
  let page = Math.min(pageOf(parameters), LAST_PAGE);
  let found = await at(page);
  const pages = Math.max(Math.ceil(found.total / perPage), 1);
  if (page > pages) {
    page = pages;
    found = await at(page);
    if (location.hash === asked) rewriteAddress({ page: page > 1 ? page : "" });
  }
  return { ...found, page, pages, offset: (page - 1) * perPage };
}
