/** The works that have movements. */

import { address, pager } from "../address.js";
import { pageAsked } from "../answers.js";
import { get } from "../api.js";
import { counted, element, table } from "../dom.js";
import { asked, fieldsOf, form } from "../forms.js";
import { years } from "./facts.js";
import { framed } from "./frame.js";

const PER_PAGE = 100;

/** @param {URLSearchParams} parameters */
export function worksView(parameters) {
  const text = fieldsOf(parameters).input("q", "Title, composer or number", { type: "search" });
  return framed("works", workList(parameters), [form("/", { view: "works" }, text, element("button", {}, "Filter"))]);
}

/** @param {URLSearchParams} parameters */
async function workList(parameters) {
  const filters = asked(parameters, "view");
  const { total, items, page, pages } = await pageAsked(parameters, PER_PAGE, (range) => get("/works", { ...filters, ...range }));
  const rows = items.map((/** @type {any} */ work) => [
    element("a", { href: address("/", { work: work.id }) }, work.title),
    work.composer ?? "",
    element("span", { className: "years" }, years(work)),
    work.scores,
  ]);
  const nothing = filters.q ? "No work matches." : "No score is a movement of a work yet. Tick scores and choose “Edit…” to name their work.";
  const list = rows.length ? table(["Work", "Composer", "Year", "Scores"], rows, 2) : element("p", {}, nothing);
  return { count: counted(total, "work"), content: [list, pager(page, pages)] };
}
