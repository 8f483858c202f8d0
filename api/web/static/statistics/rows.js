/** The rows of a table of statistics, and the words for them. */

import { address } from "../address.js";
import { percent } from "../dom.js";

/** @typedef {Record<string, any> & {words: string[], name: string}} Row */

/**
 * Each row by its columns' names, with the `words` of its label.
 * @type {(table: import("../types.js").Table) => Row[]}
 */
export function namedRows({ columns, rows }) {
  const first = columns.indexOf("basis") + 1;
  const stop = columns.findIndex((name) => ["count", "quarters", "first_share"].includes(name));
  return rows.map((row) => {
    const words = row.slice(first, stop);
    const named = Object.fromEntries(columns.map((column, index) => [column, row[index]]));
    return { ...named, group: row[0], words, name: words.filter(Boolean).join(" \u00b7 ") };
  });
}

/** @param {Row} row */
export const errorOf = ({ precision }) => (precision === null ? "" : `${percent(1 - precision)} wrong`);

/** @param {Row} row */
export const errorSentence = (row) => (row.precision === null ? "" : ` Where it was measured, ${percent(1 - row.precision)} of such predictions were wrong.`);

/** @type {(query: Record<string, string>, group: string, row: Row) => string} */
export const examplesAddress = (query, group, { basis, words }) => address("/statistics", { ...query, group, basis, label: JSON.stringify(words) });

/** The pixels of a chart in one of the cards that fill the page's width. */
export function chartWidth() {
  const page = (document.querySelector("main")?.clientWidth ?? 1000) - 32;
  return Math.min(page > 900 ? page / 2 - 10 : page, 640) - 30;
}
