/** Counts of one score's motifs. They are no sample of other pieces, and so are drawn without intervals. */

import { box, counted, element } from "../dom.js";
import { titleOf } from "../search/motifs.js";
import { intervalChart, precise, svgButton } from "./charts.js";
import { chartWidth, examplesAddress, namedRows, omissions, sourcesOf } from "./rows.js";
import { takes } from "./tables.js";

export const WITHIN_SCORES = "A share is of the counted occurrences in one score.";

/** @type {(table: string, query: Record<string, string>) => boolean} */
export const areWithinScores = (table, query) =>
  table === "motifs" || (takes(table, "motif") && "score_id" in query);

/** @type {(table: string, shares: import("./rows.js").Shares, kept: Record<string, string>) => Promise<HTMLElement[]>} */
export async function chartsWithinScores(table, shares, kept) {
  const score = kept.score_id && (await titleOf(kept.score_id));
  const rows = namedRows(shares);
  const domain = [0, Math.max(...rows.map((row) => row.count))];
  const groups = Map.groupBy(rows, ({ group, basis }) => `${score || group}, from ${basis}`);
  const cards = [...groups].map(([title, own]) => {
    const bars = own.map((row) => ({
      label: row.name,
      value: row.count,
      low: row.count,
      high: row.count,
      text: `${row.count.toLocaleString("en")} (${precise(row.share)})`,
      title: `${row.name}: ${counted(row.count, "time")}. ${sourcesOf([row])}.`,
      href: examplesAddress(kept, row.group, row),
    }));
    const name = score || own[0].group;
    const drawing = {
      caption: `${name}\n${sourcesOf(own)}`,
      basis: own[0].basis,
      domain,
      axis: "occurrences",
    };
    const chart = intervalChart(bars, { ...drawing, width: chartWidth(), solid: () => true, scale: 1 });
    const heading = box("heading", element("figcaption", {}, name), svgButton(chart, `${table}, ${title}`));
    return element("figure", { className: "card shares", ariaLabel: title }, heading, chart);
  });
  return [...omissions(shares), box("cards pairs", ...cards)];
}
