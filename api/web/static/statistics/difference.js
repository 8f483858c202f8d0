/** Two groups side by side, and their differences. */

import { get } from "../api.js";
import { FEW_PIECES } from "../charts.js";
import { box, counted, element, faint, table } from "../dom.js";
import { intervalChart, points, precise, svgButton } from "./charts.js";
import { chartWidth, errorOf, errorSentence, examplesAddress, namedRows, omissions, sourcesOf } from "./rows.js";

/** @typedef {import("./rows.js").Row} Row */

/**
 * Why two groups cannot be compared.
 * @param {Row[]} rows Of the table of all groups.
 * @param {Record<string, string>} query
 */
export function whyNoDifferences(rows, { first, second }) {
  if (first === second) return "Choose two different groups.";
  const [ours, theirs] = [first, second].map((group) => rows.filter((row) => row.group === group).map((row) => row.basis));
  const empty = [...(ours.length ? [] : [first]), ...(theirs.length ? [] : [second])];
  if (empty.length) return `With these filters, no score of ${empty.join(" or of ")} has the labels that this table needs.`;
  if (ours.some((basis) => theirs.includes(basis))) return "A score that is in both groups counts in neither, and the other scores have no labels to set side by side.";
  return `${first} has only ${ours[0]} and ${second} only ${theirs[0]}, which are never mixed. Under Labels, choose Predictions.`;
}

/**
 * Empty if the groups have nothing to compare.
 * @type {(name: string, query: Record<string, string>, kept: Record<string, string>) => Promise<HTMLElement[]>}
 */
export async function differences(name, query, kept) {
  const { first, second } = query;
  const shares = await get(`/statistics/${name}/comparison`, query);
  const rows = namedRows(shares);
  if (!rows.length) return [];
  /** @type {(row: Row, side: string) => HTMLElement} */
  const share = (row, side) => {
    const count = row[`${side}_count`];
    const amount = count === undefined ? counted(Math.round(row[`${side}_quarters`]), "quarter") : counted(count, "time");
    const text = `${precise(row[`${side}_share`])} (${precise(row[`${side}_low`])} to ${precise(row[`${side}_high`])})`;
    const link = element("a", { href: examplesAddress(kept, query[side], row) }, text);
    return box("", link, faint(`${amount}; ${counted(row[`${side}_pieces`], "piece")} counted`));
  };
  const figures = [...Map.groupBy(rows, (row) => row.basis)].map(([basis, own]) => {
    const range = (/** @type {Row} */ row) => `${points(row.difference)} (${points(row.low)} to ${points(row.high)})`;
    const bars = own.map((row) => ({
      label: row.name,
      value: row.difference,
      low: row.low,
      high: row.high,
      text: points(row.difference),
      title: `${row.name}: ${range(row)} points. ${sourcesOf([row])}.${errorSentence(row)}`,
      href: examplesAddress(kept, row.difference < 0 ? second : first, row),
    }));
    const pieces = ["first", "second"].map((side) => Math.max(...own.map((row) => row[`${side}_pieces`])));
    const reach = Math.max(...own.flatMap(({ low, high }) => [-low, high]));
    const title = `${first} minus ${second}, from ${basis}`;
    const caption = `${first} minus ${second}\n${pieces[0]} and ${counted(pieces[1], "piece")}. ${sourcesOf(own)}`;
    const solid = (/** @type {import("./charts.js").Bar} */ { low, high }) => Math.min(...pieces) >= FEW_PIECES && low * high > 0;
    const chart = intervalChart(bars, { caption, basis, domain: [-reach, reach], width: chartWidth(), axis: "difference in points, with 95% interval", solid });
    const cells = own.map((row) => [row.name, share(row, "first"), share(row, "second"), range(row), errorOf(row)]);
    const heading = box("heading", element("figcaption", {}, title), svgButton(chart, `${name}, ${title}`));
    const advice = faint("A bar is drawn where the interval leaves out zero. Among many labels, one in twenty does so by chance.");
    return element("figure", { className: "card shares", ariaLabel: title }, heading, chart, advice, table(["Label", first, second, "Difference", basis === "predictions" ? "Model" : ""], cells));
  });
  return [...omissions(shares), ...figures];
}
