/** The works that have movements. */

import { address, pageOf, pager } from "../address.js";
import { get } from "../api.js";
import { counted, element, table } from "../dom.js";
import { asked, fieldsOf, form } from "../forms.js";
import { years } from "./facts.js";
import { frame } from "./frame.js";

const PER_PAGE = 100;

/** @param {URLSearchParams} parameters */
export async function worksView(parameters) {
  const page = pageOf(parameters);
  const filters = asked(parameters, "view");
  const { total, items } = await get("/works", { ...filters, offset: `${(page - 1) * PER_PAGE}`, limit: `${PER_PAGE}` });
  const rows = items.map((/** @type {any} */ work) => [
    element("a", { href: address("/", { work: work.id }) }, work.title),
    work.composer ?? "",
    element("span", { className: "years" }, years(work)),
    work.scores,
  ]);
  const nothing = filters.q ? "No work matches." : "No score is a movement of a work yet. Tick scores and choose “Edit…” to name their work.";
  const text = fieldsOf(parameters).input("q", "Title, composer or number", { type: "search" });
  return [
    ...frame("works", counted(total, "work")),
    form("/", { view: "works" }, text, element("button", {}, "Filter")),
    rows.length ? table(["Work", "Composer", "Year", "Scores"], rows, 2) : element("p", {}, nothing),
    pager(page, Math.ceil(total / PER_PAGE)),
  ];
}
