/** The labels that the models are least sure of, each to be accepted or fixed. */

import { pageOf, pager } from "../address.js";
import { get } from "../api.js";
import { authorField } from "../changes.js";
import { box, counted, element, faint } from "../dom.js";
import { asked, fieldsOf, filterFields, form } from "../forms.js";
import { Deck } from "./deck.js";

const PER_PAGE = 10;

/** @param {URLSearchParams} parameters */
export async function reviewView(parameters) {
  const page = pageOf(parameters);
  const range = { offset: `${(page - 1) * PER_PAGE}`, limit: `${PER_PAGE}` };
  const [{ total, items }, filters] = await Promise.all([
    get("/review", { ...asked(parameters), ...range }),
    filterFields(parameters, false),
  ]);
  const task = fieldsOf(parameters).select("task", "Labels", { "": "Numerals", cadence: "Cadences" });
  const filter = form(
    "/review",
    {},
    task,
    ...filters,
    element("button", {}, "Filter"),
    box("end", authorField()),
  );
  const deck = new Deck(items);
  const onward = box("tools", box("pager", deck.more), pager(page, Math.ceil(total / PER_PAGE)));
  onward.addEventListener("click", (event) => applyTyped(event, filter, parameters), { capture: true });
  return [
    box("heading", element("h1", {}, "Review"), faint(`${counted(total, "label")}, the least certain first`)),
    filter,
    box("cards", ...deck.cards.map((card) => card.element)),
    onward,
  ];
}

/**
 * A year that has been typed and not applied holds for the doubts that come next.
 * @type {(click: Event, filter: HTMLFormElement, parameters: URLSearchParams) => void}
 */
function applyTyped(click, filter, parameters) {
  const fields = [...filter.querySelectorAll("input")].filter(({ name }) => name);
  const isTyped = fields.some(({ name, value }) => value !== (parameters.get(name) ?? ""));
  if (!isTyped || !(click.target instanceof HTMLButtonElement)) return;
  click.stopPropagation();
  scrollTo(0, 0);
  filter.requestSubmit();
}
