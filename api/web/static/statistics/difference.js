/** Two groups side by side, and their differences. */

import { get } from "../api.js";
import { FEW_PIECES } from "../charts.js";
import { box, counted, element, faint, table } from "../dom.js";
import { intervalChart, points, precise, svgButton } from "./charts.js";
import { chartWidth, errorOf, errorSentence, examplesAddress, namedRows, omissions, sourcesOf } from "./rows.js";

/** @typedef {import("./rows.js").Row} Row */

/** @type {(name: string, query: Record<string, string>, kept: Record<string, string>) => Promise<HTMLElement[]>} */
export async function differences(name, query, kept) {
  const { first, second } = query;
  const shares = await get(`/statistics/${name}/comparison`, query);
  const rows = namedRows(shares);
  if (!rows.length) return [faint("The two groups have no labels of the same basis. Under Labels, choose Predictions.")];
  /** @type {(row: Row, side: string) => HTMLElement} */
  const share = (row, side) => {
    const text = `${precise(row[`${side}_share`])} (${precise(row[`${side}_low`])} to ${precise(row[`${side}_high`])}), ${counted(row[`${side}_pieces`], "piece")}`;
    return element("a", { href: examplesAddress(kept, query[side], row) }, text);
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
    const caption = `${first} minus ${second}; ${pieces[0]} and ${counted(pieces[1], "piece")}\n${sourcesOf(own)}`;
    const solid = (/** @type {import("./charts.js").Bar} */ { low, high }) => Math.min(...pieces) >= FEW_PIECES && low * high > 0;
    const chart = intervalChart(bars, { caption, basis, domain: [-reach, reach], width: chartWidth(), axis: "difference in points, with 95% interval", solid });
    const cells = own.map((row) => [row.name, share(row, "first"), share(row, "second"), range(row), errorOf(row)]);
    const heading = box("heading", element("figcaption", {}, title), svgButton(chart, `${name}, ${title}`));
    const advice = faint("A bar is drawn where the interval leaves out zero. Among many labels, one in twenty does so by chance.");
    return element("figure", { className: "card shares", ariaLabel: title }, heading, chart, advice, table(["Label", first, second, "Difference", basis === "predictions" ? "Model" : ""], cells));
  });
  return [...omissions(shares), ...figures];
}
