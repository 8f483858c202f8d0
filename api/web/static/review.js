/** The passages that the models are least sure of. */

import { pageOf, pager } from "./address.js";
import { get } from "./api.js";
import { box, counted, element, faint, percent } from "./dom.js";
import { excerptCard } from "./engraved.js";
import { asked, fieldsOf, filterFields, form } from "./forms.js";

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
  const cards = items.map((/** @type {any} */ doubt) => {
    const facts = `${doubt.label}, ${percent(doubt.confidence)}`;
    return excerptCard(doubt, `m. ${doubt.measure}`, facts, { context: "1" }, { edit: doubt.task });
  });
  return [
    box("heading", element("h1", {}, "Review"), faint(`${counted(total, "label")}, the least certain first`)),
    form("/review", {}, task, ...filters, element("button", {}, "Filter")),
    box("cards", ...cards),
    pager(page, Math.ceil(total / PER_PAGE)),
  ];
}
