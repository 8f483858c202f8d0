/** Shares across the corpus with their intervals, as charts and as a table. */

import { address, pageOf, pager } from "../address.js";
import { get, request, save } from "../api.js";
import { FEW_PIECES } from "../charts.js";
import { box, button, counted, element, errorBox, faint, table } from "../dom.js";
import { asked, fieldsOf, filterFields, form, tabs } from "../forms.js";
import { fetchKinds, kindField } from "../kinds.js";
import { resultCards } from "../results.js";
import { intervalChart, precise, svgButton } from "./charts.js";
import { differences } from "./difference.js";
import { chartWidth, errorOf, errorSentence, examplesAddress, namedRows, omissions, sourcesOf } from "./rows.js";

const TABLES = {
  chords: "Chords",
  transitions: "Transitions",
  cadences: "Cadences",
  approaches: "Approaches",
  modulations: "Modulations",
  key_plans: "Key plans",
  patterns: "Patterns",
  figures: "Figures",
  disagreements: "Disagreements",
};
const GROUPINGS = { "": "Composer", period: "Period", decade: "Decade", mode: "Opening mode", corpus: "Corpus", tag: "Tag", all: "Nothing" };
/** @type {Record<string, string>} */
const FIRST_PATTERN = { patterns: "outside the chord", figures: "suspension" };
/** @type {Record<string, string[]>} The tables that take an option, where not all do. */
const TAKEN_BY = {
  n: ["chords", "approaches"],
  inversions: ["chords", "transitions", "approaches", "disagreements"],
  six_four_apart: ["chords", "transitions", "approaches"],
  suggestions: ["patterns", "figures"],
  source: Object.keys(TABLES).filter((name) => name !== "disagreements"),
};
const CHARTS = 24;
const PER_PAGE = 10;

/** @param {URLSearchParams} parameters */
export async function statisticsView(parameters) {
  const name = Object.keys(TABLES).find((known) => known === parameters.get("table")) ?? "chords";
  const { first = "", second = "", pattern = FIRST_PATTERN[name], top = "", ...general } = asked(parameters, "table", "group", "basis", "label");
  const takes = (/** @type {string} */ option) => TAKEN_BY[option]?.includes(name) ?? true;
  const own = Object.fromEntries(Object.entries(general).filter(([option]) => takes(option)));
  const query = name in FIRST_PATTERN ? { ...own, pattern } : own;
  const kept = { ...query, table: name, first, second, top };
  if (parameters.has("label")) return examples(name, query, parameters, kept);

  const [filters, kinds, shares] = await Promise.all([
    filterFields(parameters, true, true).then((all) => all.filter((field) => takes("source") || !field.querySelector("#source"))),
    name in FIRST_PATTERN ? fetchKinds() : [],
    get(`/statistics/${name}`, { ...query, top: top || "8" }).catch(errorBox),
  ]);
  const rows = shares instanceof HTMLElement ? [] : namedRows(shares);
  const groups = [...new Set(rows.map((row) => row.group))];
  const comparing = groups.includes(first) && groups.includes(second) && first !== second;
  const { select } = fieldsOf(parameters);
  const fields = [select("by", "By", GROUPINGS)];
  if (groups.length > 1) {
    const choices = { "": "All groups", ...Object.fromEntries(groups.map((group) => [group, group])) };
    fields.push(select("first", "Compare", choices), select("second", "With", choices));
  }
  if (name in FIRST_PATTERN) {
    fields.push(kindField(kinds, { id: "pattern", text: "Pattern", value: pattern }), select("suggestions", "Suggestions", { "": "Left out", true: "Counted" }));
  } else if (takes("inversions")) {
    fields.push(select("inversions", "Inversions", { "": "Apart", false: "Together" }));
  }
  if (takes("six_four_apart")) {
    fields.push(select("six_four_apart", "Cadential six-four", { "": "Part of the dominant", true: "A chord of its own" }));
  }
  if (takes("n")) fields.push(select("n", "Chords", { 1: "1", 2: "2", 3: "3", 4: "4" }));
  fields.push(select("top", "Rows", { "": "8 per group", 25: "25", 100: "100" }));

  const whole = new URLSearchParams({ ...query, ...(comparing ? { first, second } : {}), format: "csv" });
  const download = async () => save(await request("GET", `/statistics/${name}${comparing ? "/comparison" : ""}?${whole}`), `${name}.csv`);
  const legend = faint(`Lines are 95% intervals over pieces, and a share of fewer than ${FEW_PIECES} pieces has no bar. Click a row for its examples.`);
  /** @type {HTMLElement[]} */
  let found = [shares instanceof HTMLElement ? shares : faint("No score has the labels that this table needs.")];
  if (rows.length) {
    const shown = comparing ? await differences(name, { ...query, first, second, top: top || "8" }, kept).catch((error) => [errorBox(error)]) : charts(name, shares, kept, pageOf(parameters));
    found = [box("heading", legend, button("Download CSV", download)), ...shown];
  }
  return [
    box("heading", element("h1", {}, "Statistics")),
    tabs("/statistics", "table", TABLES, name, { ...general, first, second, top }),
    form("/statistics", { table: name }, box("row", ...fields), box("row", ...filters, element("button", {}, "Count"))),
    ...found,
  ];
}

/** @type {(name: string, shares: import("./rows.js").Shares, kept: Record<string, string>, page: number) => HTMLElement[]} */
function charts(name, shares, kept, page) {
  const piecesOf = (/** @type {import("./rows.js").Row[]} */ own) => Math.max(...own.map((row) => row.pieces));
  const groups = [...Map.groupBy(namedRows(shares), ({ group, basis }) => `${group}, from ${basis}`)].sort(([, a], [, b]) => piecesOf(b) - piecesOf(a));
  const shown = groups.slice((page - 1) * CHARTS, page * CHARTS);
  // One scale for all, which the wide interval of a single piece must not set.
  const reach = Math.max(...groups.flatMap(([, own]) => own.map((row) => (row.pieces >= FEW_PIECES ? row.high : 0))));
  const cards = shown.map(([title, own]) => {
    const bars = own.map((row) => ({
      label: row.name,
      value: row.share,
      low: row.low,
      high: row.high,
      pieces: row.pieces,
      text: [`${precise(row.share)} (${Math.round(row.count ?? row.quarters).toLocaleString("en")})`, errorOf(row)].filter(Boolean).join(", "),
      title: `${row.name}: ${precise(row.share)}, from ${precise(row.low)} to ${precise(row.high)}, in ${counted(row.pieces, "piece")}. ${sourcesOf([row])}.${errorSentence(row)}`,
      href: examplesAddress(kept, row.group, row),
    }));
    const caption = `${own[0].group}; ${counted(piecesOf(own), "piece")}\n${sourcesOf(own)}`;
    const domain = [0, piecesOf(own) >= FEW_PIECES ? Math.max(reach, ...own.map((row) => row.share)) : 1];
    const solid = (/** @type {any} */ bar) => bar.pieces >= FEW_PIECES;
    const chart = intervalChart(bars, { caption, basis: own[0].basis, domain, width: chartWidth(), axis: "% with 95% interval", solid });
    return element("figure", { className: "card shares", ariaLabel: title }, box("heading", element("figcaption", {}, own[0].group), svgButton(chart, `${name}, ${title}`)), chart);
  });
  const cells = shares.rows.map((row) => row.map((value) => value ?? ""));
  return [...omissions(shares), box("cards pairs", ...cards), pager(page, Math.ceil(groups.length / CHARTS)), element("details", {}, element("summary", {}, "As a table"), table(shares.columns, cells))];
}

/** @type {(name: string, query: Record<string, string>, parameters: URLSearchParams, kept: Record<string, string>) => Promise<HTMLElement[]>} */
async function examples(name, query, parameters, kept) {
  const [group, basis, label] = ["group", "basis", "label"].map((field) => parameters.get(field) ?? "");
  /** @type {string[]} */
  const words = JSON.parse(label);
  const page = pageOf(parameters);
  const offset = (page - 1) * PER_PAGE;
  const asking = Object.entries({ ...query, group, basis, offset: `${offset}`, limit: `${PER_PAGE}` });
  const [found, kinds] = await Promise.all([get(`/statistics/${name}/examples`, [...asking, ...words.map((word) => ["label", word])]), fetchKinds()]);
  const labels = basis === "both" ? "both" : query.source === "model" ? "model" : "preferred";
  const { element: cards, printButton } = resultCards(found.matches, labels, offset, kinds);
  return [
    box("heading", element("h1", {}, words.filter(Boolean).join(" \u00b7 ")), element("a", { href: address("/statistics", kept) }, "Back to the statistics")),
    box("heading", faint(`${counted(found.total, "example")} in ${group}, from ${basis}`), printButton),
    cards,
    pager(page, Math.ceil(found.total / PER_PAGE)),
  ];
}
