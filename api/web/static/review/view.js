/** The labels that the models are least sure of, each to be accepted or fixed. */

import { pager } from "../address.js";
import { answered, pageAsked } from "../answers.js";
import { get } from "../api.js";
import { authorField } from "../changes.js";
import { box, counted, element, faint } from "../dom.js";
import { asked, fieldsOf, filterFields, form } from "../forms.js";
import { Deck } from "./deck.js";

const PER_PAGE = 10;

/** @param {URLSearchParams} parameters */
export async function reviewView(parameters) {
  const count = faint();
  const [filters, found] = await Promise.all([filterFields(parameters, false), answered(doubts(parameters, count))]);
  const task = fieldsOf(parameters).select("task", "Labels", { "": "Numerals", cadence: "Cadences" });
  const filter = form("/review", {}, task, ...filters, element("button", {}, "Filter"), box("end", authorField()));
  return [box("heading", element("h1", {}, "Review"), count), filter, ...found];
}

/**
 * The cards of one page. `count` is told how many there are in all.
 * @type {(parameters: URLSearchParams, count: HTMLElement) => Promise<HTMLElement[]>}
 */
async function doubts(parameters, count) {
  const [{ total, items, page, pages }, caller] = await Promise.all([
    pageAsked(parameters, PER_PAGE, (range) => get("/review", { ...asked(parameters), ...range })),
    get("/me"),
  ]);
  count.textContent = `${counted(total, "label")}, the least certain first`;
  const deck = new Deck(items, caller.may_edit);
  const onward = box("tools", box("pager", deck.more), pager(page, pages));
  onward.addEventListener("click", (event) => applyTyped(event, parameters), { capture: true });
  const readOnly = caller.may_edit ? [] : [faint("To accept or fix labels, you need an editor’s token.")];
  return [...readOnly, box("cards", ...deck.cards.map((card) => card.element)), onward];
}

/**
 * A year that has been typed and not applied holds for the doubts that come next.
 * @type {(click: Event, parameters: URLSearchParams) => void}
 */
function applyTyped(click, parameters) {
  const filter = /** @type {HTMLFormElement} */ (document.querySelector("main > form"));
  const fields = [...filter.querySelectorAll("input")].filter(({ name }) => name);
  const isTyped = fields.some(({ name, value }) => value !== (parameters.get(name) ?? ""));
  if (!isTyped || !(click.target instanceof HTMLButtonElement)) return;
  click.stopPropagation();
  scrollTo(0, 0);
  filter.requestSubmit();
}
