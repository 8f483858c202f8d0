/** The state of a view is in its address. */

import { element } from "./dom.js";

/** @type {(path: string, parameters?: Record<string, string | number>) => string} */
export function address(path, parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => value !== "");
  return `#${path}?${new URLSearchParams(given.map(([name, value]) => [name, `${value}`]))}`;
}

/** @param {Record<string, string | number>} changes */
function changedAddress(changes) {
  const [path, query] = location.hash.slice(1).split("?");
  return address(path || "/", { ...Object.fromEntries(new URLSearchParams(query)), ...changes });
}

/**
 * Go to the same view with some parameters changed. An empty one is dropped.
 * @param {Record<string, string | number>} changes
 */
export function navigate(changes) {
  location.hash = changedAddress(changes);
}

/**
 * Note in the address what a view has changed by itself. Returns the new parameters.
 * @param {Record<string, string | number>} changes
 */
export function rewriteAddress(changes) {
  history.replaceState(history.state, "", changedAddress(changes));
  return new URLSearchParams(location.hash.split("?")[1]);
}

export const refresh = () => dispatchEvent(new HashChangeEvent("hashchange"));

/** @type {(id: string, text: string, parameters?: Record<string, string | number>) => HTMLElement} */
export const scoreLink = (id, text, parameters) =>
  element("a", { href: address(`/scores/${encodeURIComponent(id)}`, parameters) }, text);

/** @param {URLSearchParams} parameters */
export const pageOf = (parameters) => Math.max(Math.floor(Number(parameters.get("page"))) || 1, 1);

/** @param {number} page */
function goToPage(page) {
  navigate({ page });
  scrollTo(0, 0);
}

/**
 * @param {number} page
 * @param {number} pages
 * @param {(page: number) => void} turn
 */
export function pager(page, pages, name = "top", turn = goToPage) {
  /** @type {(text: string, target: number) => HTMLElement} */
  const step = (text, target) =>
    element("button", { id: `${text}-${name}`, disabled: target < 1 || target > pages, onclick: () => turn(target) }, text);
  const steps = [step("Previous", page - 1), `${page} of ${pages}`, step("Next", page + 1)];
  return element("nav", { className: "pager", ariaLabel: "Pages" }, ...(pages > 1 ? steps : []));
}
