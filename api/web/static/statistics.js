/** Counts across the corpus, as charts and as a table. */

import { get, request, save } from "./api.js";
import { barChart } from "./charts.js";
import { box, button, element, errorBox, faint, percent, table } from "./dom.js";
import { asked, fieldsOf, filterFields, form, tabs } from "./forms.js";

const TABLES = {
  chords: "Chords",
  transitions: "Transitions",
  cadences: "Cadences",
  approaches: "Approaches",
  modulations: "Modulations",
  key_plans: "Key plans",
  disagreements: "Disagreements",
};
const CHARTS = 24;

/** @param {URLSearchParams} parameters */
export async function statisticsView(parameters) {
  const name = Object.keys(TABLES).find((known) => known === parameters.get("table")) ?? "chords";
  const query = asked(parameters, "table");
  const { select } = fieldsOf(parameters);
  const [filters, found] = await Promise.all([
    filterFields(parameters),
    results(name, query).catch((error) => [errorBox(error)]),
  ]);
  const lengths = { 1: "1", 2: "2", 3: "3", 4: "4" };
  const fields = [
    select("by", "By", { "": "Composer", corpus: "Corpus", decade: "Decade", all: "Nothing" }),
    ...(["chords", "approaches"].includes(name) ? [select("n", "Chords", lengths)] : []),
    select("inversions", "Inversions", { "": "Apart", false: "Together" }),
  ];
  return [
    box("heading", element("h1", {}, "Statistics")),
    tabs("/statistics", "table", TABLES, name, query),
    form("/statistics", { table: name }, ...fields, ...filters, element("button", {}, "Count")),
    ...found,
  ];
}

/** @type {(name: string, query: Record<string, string>) => Promise<HTMLElement[]>} */
async function results(name, query) {
  /** @type {import("./types.js").Table} */
  const { columns, rows } = await get(`/statistics/${name}`, { ...query, top: "8" });
  if (!rows.length) return [faint("No score has the labels that this table needs.")];
  const whole = new URLSearchParams({ ...query, top: "100000", format: "csv" });
  const download = async () => save(await request("GET", `/statistics/${name}?${whole}`), `${name}.csv`);
  const groups = [...Map.groupBy(rows, ([group, basis]) => `${group}, from ${basis}`)];
  groups.sort(([, a], [, b]) => b[0].at(-2) - a[0].at(-2));
  const shown = groups.slice(0, CHARTS);
  const scale = Math.max(...shown.flatMap(([, own]) => own.map((row) => row.at(-1))));
  const charts = shown.map(([title, own]) => {
    const bars = own.map((row) => ({
      label: row.slice(2, -2).join(" · "),
      value: row.at(-1),
      text: `${percent(row.at(-1))} (${Math.round(row.at(-2))})`,
    }));
    return box(`card ${own[0][1]}`, barChart(title, bars, scale));
  });
  const legend = `${columns.slice(2, -2).join(" · ")}: share (${columns.at(-2)})`;
  const more = groups.length > CHARTS ? `. The ${CHARTS} largest of ${groups.length} groups.` : "";
  return [
    box("heading", faint(legend + more), button("Download CSV", download)),
    box("cards small", ...charts),
    element("details", {}, element("summary", {}, "As a table"), table(columns, rows)),
  ];
}
