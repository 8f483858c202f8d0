/** The rows of a table of statistics, and the words for them. */

import { address, scoreLink } from "../address.js";
import { counted, element, faint, percent } from "../dom.js";
import { capitalized } from "../kinds.js";
import { SOURCE_WORDS } from "../results.js";
import { keyInWords } from "../search/motifs.js";
import { unlabelledNote } from "../search/scope.js";

/** @typedef {Record<string, any> & {words: string[], name: string}} Row */
/** @typedef {{columns: string[], rows: any[][], total: number, left_out: {score_id: string, title: string, counted_id: string}[], without_labels: number, remarks: string[]}} Shares */

/**
 * A motif is named with as much of its score's title and id as tells it from the others.
 * @type {(columns: string[], rows: any[][]) => string[]}
 */
function unneededColumns(columns, rows) {
  const [titles, ids] = ["title", "score_id"].map((name) => new Set(rows.map((row) => row[columns.indexOf(name)])).size);
  if (ids === 1) return ["title", "score_id"];
  return titles === ids ? ["score_id"] : [];
}

/**
 * Each row by its columns' names, with the `words` of its label.
 * @type {(table: Shares) => Row[]}
 */
export function namedRows({ columns, rows }) {
  const first = columns.indexOf("basis") + 1;
  const stop = columns.findIndex((name) => ["count", "quarters", "first_count", "first_quarters"].includes(name));
  const unneeded = unneededColumns(columns, rows);
  return rows.map((row) => {
    const words = row.slice(first, stop);
    const shown = words.filter((word, index) => word && !unneeded.includes(columns[first + index]));
    const named = Object.fromEntries(columns.map((column, index) => [column, row[index]]));
    const name = "motifs_source" in named && named.key ? keyInWords(named.key) : shown.join(" \u00b7 ");
    return { ...named, group: row[0], words, name };
  });
}

/** @param {Row} row */
export const errorOf = ({ precision }) => (precision === null ? "" : `${percent(1 - precision)} wrong`);

/** @param {Row} row */
export const errorSentence = (row) => (row.precision === null ? "" : ` Where it was measured, ${percent(1 - row.precision)} of such predictions were wrong.`);

const TASKS = { motifs: "motifs", form: "sections", patterns: "patterns", harmony: "chords", cadence: "cadences", keys: "keys", figures: "figures", symbols: "symbols" };

/**
 * Whose labels some rows rest on, such as "Chords annotated; cadences predicted".
 * A single row also tells the model's mean confidence.
 * @param {Row[]} rows
 */
export function sourcesOf(rows) {
  const parts = Object.entries(TASKS).flatMap(([task, name]) => {
    const own = new Set(rows.flatMap((row) => row[`${task}_source`]?.split("+") ?? []));
    const words = Object.entries(SOURCE_WORDS).flatMap(([source, word]) => (own.has(source) ? word : []));
    const confidence = rows.length === 1 ? rows[0][`${task}_confidence`] : null;
    return words.length ? `${name} ${words.join(" and ")}${confidence === null ? "" : `, ${percent(confidence)}`}` : [];
  });
  return capitalized(parts.join("; ") || "from the notes");
}

/**
 * What a table leaves out: pieces without its labels, further rows, and further encodings.
 * @param {Shares} shares
 */
export function omissions({ rows, total, left_out, without_labels, remarks }) {
  const notes = [...remarks.map((text) => faint(text)), ...unlabelledNote(without_labels, "counted")];
  if (rows.length < total) {
    notes.push(faint(`The commonest ${rows.length.toLocaleString("en")} of ${counted(total, "row")}. Choose more under Rows; the CSV has all.`));
  }
  if (left_out.length) {
    const scores = left_out.map((one) => element("li", {}, scoreLink(one.score_id, one.title), ", in favour of ", scoreLink(one.counted_id, "this encoding")));
    const summary = element("summary", {}, `Each piece counts once. Left out: ${counted(left_out.length, "further encoding")}`);
    notes.push(element("details", {}, summary, element("ul", {}, ...scores)));
  }
  return notes;
}

/** @type {(query: Record<string, string>, group: string, row: Row) => string} */
export const examplesAddress = (query, group, { basis, words }) => address("/statistics", { ...query, group, basis, label: JSON.stringify(words) });

/** The pixels of a chart in one of the cards that fill the page's width. */
export function chartWidth() {
  const page = (document.querySelector("main")?.clientWidth ?? 1000) - 32;
  return Math.min(page > 900 ? page / 2 - 10 : page, 640) - 30;
}
