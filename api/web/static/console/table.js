/** The rows of a query as a table, in which each row names its score. */

import { scoreLink } from "../address.js";
import { post } from "../api.js";
import { box, element, faint, table } from "../dom.js";
import { elementsIn, nodeName, placeOf } from "./values.js";

/** @typedef {Record<string, any>} Row */
/** @typedef {Map<string, {title: string, composer: string | null}>} Titles */

/** @param {any} value */
const isScoreId = (value) => typeof value === "string" && /^[0-9a-f]{20}$/.test(value);

/**
 * The score of a row: that of its place, or one whose id is in a column of any name.
 * @type {(row: Row) => string | undefined}
 */
const scoreOf = (row) =>
  Object.values(row).find(isScoreId) ??
  placeOf(row)?.score_id ??
  elementsIn(row).find((node) => node.score_id)?.score_id;

/** @type {(rows: Row[]) => Promise<Titles>} */
export async function titlesFor(rows) {
  const ids = new Set(rows.flatMap((row) => [scoreOf(row), ...Object.values(row)]).filter(isScoreId));
  return new Map(Object.entries(ids.size ? await post("/titles", { ids: [...ids].slice(0, 10_000) }) : {}));
}

/**
 * An id is shown by its score's title. Where a row has only nodes of a score, a first column names it.
 * @type {(columns: string[], rows: Row[], titles: Titles) => HTMLElement}
 */
export function rowTable(columns, rows, titles) {
  /** @type {(id: string | undefined, row: Row) => HTMLElement | undefined} */
  const scoreCell = (id = "", row) => {
    const score = titles.get(id);
    if (!score) return undefined;
    const link = (placeOf(row)?.score_id === id && linkTo(row, score.title)) || scoreLink(id, score.title);
    return box("score-name", link, faint([score.composer, id].filter(Boolean).join(" · ")));
  };
  const cells = rows.map((row) => columns.map((column) => scoreCell(row[column], row) ?? cell(row[column])));
  const namesScore = (/** @type {any} */ value) => titles.has(value) || value?._labels?.includes("Score");
  const isUnnamed = (/** @type {Row} */ row) =>
    titles.has(scoreOf(row) ?? "") && !Object.values(row).some(namesScore);
  if (!rows.some(isUnnamed)) return table(columns, cells);
  return table(
    ["Score", ...columns],
    rows.map((row, index) => [scoreCell(scoreOf(row), row) ?? "", ...cells[index]]),
  );
}

/** @type {(row: Row, text: string) => HTMLElement | undefined} */
function linkTo(row, text) {
  const place = placeOf(row);
  return place && scoreLink(place.score_id, text, { at: place.onset ?? "", lit: place.notes.join(" ") });
}

/** @type {(value: any) => string | number | HTMLElement} */
function cell(value) {
  if (value === null || typeof value !== "object")
    return typeof value === "number" ? value : `${value ?? ""}`;
  if (value._labels?.includes("Score")) return scoreLink(value.id, value.title);
  if (value._type) return value._type;
  const nodes = elementsIn(value).filter((one) => one._labels);
  if (!nodes.length) return JSON.stringify(value);
  const measure = nodes[0].measure ? `, m. ${nodes[0].measure}` : "";
  const text =
    `${value._labels ?? ""} ${nodes.map(nodeName).join(value.relations ? " \u2013 " : " ")}${measure}`.trim();
  return linkTo({ value }, text) ?? element("span", { title: JSON.stringify(value) }, text);
}
