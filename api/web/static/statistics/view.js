/** Shares across the corpus with their intervals, as charts and as a table. */

import { address, pageOf, pager } from "../address.js";
import { answered, pageAsked } from "../answers.js";
import { get, request, save } from "../api.js";
import { FEW_PIECES } from "../charts.js";
import { box, button, counted, element, faint, table } from "../dom.js";
import { asked, fieldsOf, filterFields, form, tabs } from "../forms.js";
import { fetchKinds, kindField } from "../kinds.js";
import { resultCards } from "../results.js";
import { keyInWords, motifFields } from "../search/motifs.js";
import { modeFields, oneScore, oneScoreNote, scopeIn, showingCurrent } from "../search/scope.js";
import { intervalChart, precise, svgButton } from "./charts.js";
import { differences, whyNoDifferences } from "./difference.js";
import { chartWidth, errorOf, errorSentence, examplesAddress, namedRows, omissions, sourcesOf } from "./rows.js";
import { FAMILIES, optionFields, takes } from "./tables.js";
import { areWithinScores, chartsWithinScores, WITHIN_SCORES } from "./within_scores.js";

const GROUPINGS = {
  "": "Composer",
  period: "Period",
  decade: "Decade",
  idiom: "Idiom",
  mode: "Mode",
  final: "Final",
  system: "System",
  cleffing: "Cleffing",
  corpus: "Corpus",
  tag: "Tag",
  all: "Nothing",
};
/** @type {Record<string, string>} */
const FIRST_PATTERN = { patterns: "outside the chord", details: "suspension" };
const INTERVALS = `Lines are 95% intervals over pieces, and a share of fewer than ${FEW_PIECES} pieces has no bar.`;
const CHARTS = 24;
const PER_PAGE = 10;

/** @param {URLSearchParams} parameters */
export async function statisticsView(parameters) {
  const { family, name } = chosenTable(parameters);
  const { tables, hint, examples: questions } = FAMILIES[family];
  const { first = "", second = "", pattern = FIRST_PATTERN[name], top = "", ...general } = asked(parameters, "family", "table", "group", "basis", "label");
  const own = Object.fromEntries(Object.entries(general).filter(([option]) => takes(name, option)));
  const query = name in FIRST_PATTERN ? { ...own, pattern } : own;
  const kept = { ...query, table: name, first, second, top };
  if (parameters.has("label")) return examples(name, query, parameters, kept);

  const { select } = fieldsOf(parameters);
  const by = select("by", "By", GROUPINGS);
  const pair = pairFields(parameters, []);
  // The groups of one grouping are not those of the next.
  by.onchange = () => pair.replaceChildren();
  const counting = get(`/statistics/${name}`, { ...query, top: top || "8" }).then((shares) => {
    pair.replaceChildren(...pairFields(parameters, namedRows(shares).map((row) => row.group)).children);
    return results(name, shares, query, kept, pageOf(parameters));
  });
  const [filters, modes, kinds, motifs, found] = await Promise.all([
    filterFields(parameters, true, true).then((all) => all.filter((field) => takes(name, field.querySelector("[name]")?.id ?? ""))),
    modeFields(parameters, family === "modal"),
    name in FIRST_PATTERN ? fetchKinds() : [],
    family === "motifs" ? motifFields(parameters) : [],
    answered(counting),
  ]);
  const fields = name === "motifs" ? [by] : [by, pair];
  if (name in FIRST_PATTERN) fields.push(kindField(kinds, { id: "pattern", text: "Pattern", value: pattern }));
  fields.push(...optionFields(name, parameters), select("top", "Rows", { "": "8 per group", 25: "25", 100: "100" }));
  const families = Object.fromEntries(Object.entries(FAMILIES).map(([key, one]) => [key, one.name]));
  const links = Object.entries(questions).map(([text, question]) =>
    element("a", { className: "chip", href: address("/statistics", { ...scopeIn(parameters), ...question }) }, text),
  );

  return [
    box("heading", element("h1", {}, "Statistics")),
    showingCurrent(tabs("/statistics", "family", families, family, scopeIn(parameters))),
    ...(Object.keys(tables).length > 1 ? [showingCurrent(tabs("/statistics", "table", tables, name, { ...general, first, second, top }))] : []),
    form(
      "/statistics",
      { table: name, ...oneScore(parameters) },
      ...(motifs.length ? [box("row", ...motifs)] : []),
      box("row", ...fields),
      ...(hint ? [box("hint", faint(hint), ...links)] : []),
      box("row", ...modes, ...filters, element("button", {}, "Count")),
    ),
    ...(family === "motifs" ? [] : oneScoreNote("/statistics", parameters)),
    ...found,
  ];
}

/** @param {URLSearchParams} parameters They name a table, or else a family, which opens with its first. */
function chosenTable(parameters) {
  const families = Object.keys(FAMILIES);
  const name = parameters.get("table") ?? "";
  const ofTable = families.find((family) => Object.hasOwn(FAMILIES[family].tables, name));
  const family = ofTable ?? families.find((known) => known === parameters.get("family")) ?? "tonal";
  return { family, name: ofTable ? name : Object.keys(FAMILIES[family].tables)[0] };
}

/**
 * The choice of two groups to compare, where there are several or one is chosen.
 * @type {(parameters: URLSearchParams, groups: string[]) => HTMLElement}
 */
function pairFields(parameters, groups) {
  if (new Set(groups).size < 2 && !parameters.get("first") && !parameters.get("second")) return box("contents");
  const { select } = fieldsOf(parameters);
  const choices = { "": "All groups", ...Object.fromEntries(groups.map((group) => [group, group])) };
  return box("contents", select("first", "Compare", choices), select("second", "With", choices));
}

/**
 * The charts of all groups, or the differences of the two that `kept` names.
 * @type {(name: string, shares: import("./rows.js").Shares, query: Record<string, string>, kept: Record<string, string>, page: number) => Promise<HTMLElement[]>}
 */
async function results(name, shares, query, kept, page) {
  const { first, second, top } = kept;
  const rows = namedRows(shares);
  if (!first || !second || name === "motifs") {
    if (!rows.length) return [faint("No score has the labels that this table needs.")];
    const [path, fileName] = [`/statistics/${name}`, `${name} by ${query.by || "composer"}`];
    if (areWithinScores(name, query)) return [legend(path, query, fileName, WITHIN_SCORES), ...(await chartsWithinScores(name, shares, kept))];
    return [legend(path, query, fileName), ...charts(name, shares, kept, page)];
  }
  const pair = { ...query, first, second };
  const canCompare = first !== second && [first, second].every((group) => rows.some((row) => row.group === group));
  const found = canCompare ? await differences(name, { ...pair, top: top || "8" }, kept) : [];
  if (!found.length) return [box("notice", `There is nothing to compare. ${whyNoDifferences(rows, pair)}`)];
  return [legend(`/statistics/${name}/comparison`, pair, `${name}, ${first} minus ${second}`), ...found];
}

/** @type {(path: string, query: Record<string, string>, fileName: string, meaning?: string) => HTMLElement} */
function legend(path, query, fileName, meaning = INTERVALS) {
  const download = async () => save(await request("GET", `${path}?${new URLSearchParams({ ...query, format: "csv" })}`), `${fileName}.csv`);
  const words = faint(`${meaning} Click a row for its examples.`);
  return box("heading", words, button("Download CSV", download));
}

/** @type {(name: string, shares: import("./rows.js").Shares, kept: Record<string, string>, wanted: number) => HTMLElement[]} */
function charts(name, shares, kept, wanted) {
  const piecesOf = (/** @type {import("./rows.js").Row[]} */ own) => Math.max(...own.map((row) => row.pieces));
  const groups = [...Map.groupBy(namedRows(shares), ({ group, basis }) => `${group}, from ${basis}`)].sort(([, a], [, b]) => piecesOf(b) - piecesOf(a));
  const pages = Math.ceil(groups.length / CHARTS);
  const page = Math.min(wanted, pages);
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
  return [...omissions(shares), box("cards pairs", ...cards), pager(page, pages), element("details", {}, element("summary", {}, "As a table"), table(shares.columns, cells))];
}

/** @type {(name: string, query: Record<string, string>, parameters: URLSearchParams, kept: Record<string, string>) => Promise<HTMLElement[]>} */
async function examples(name, query, parameters, kept) {
  const title = element("h1", {}, "Examples");
  const found = await answered(exampleCards(name, query, parameters, title));
  return [box("heading", title, element("a", { href: address("/statistics", kept) }, "Back to the statistics")), ...found];
}

/** @type {(name: string, query: Record<string, string>, parameters: URLSearchParams, title: HTMLElement) => Promise<HTMLElement[]>} */
async function exampleCards(name, query, parameters, title) {
  const [group, basis, label] = ["group", "basis", "label"].map((field) => parameters.get(field) ?? "");
  const words = wordsOf(label);
  title.textContent = rowTitle(name, words);
  /** @param {Record<string, string>} range */
  const ask = (range) => get(`/statistics/${name}/examples`, [...Object.entries({ ...query, group, basis, ...range }), ...words.map((word) => ["label", word])]);
  const [{ matches, total, page, pages, offset }, kinds] = await Promise.all([pageAsked(parameters, PER_PAGE, ask), fetchKinds()]);
  const labels = basis === "both" ? "both" : query.source === "model" ? "model" : "preferred";
  const { element: cards, printButton } = resultCards(matches, labels, offset, kinds);
  return [box("heading", faint(`${counted(total, "example")} in ${group}, from ${basis}`), total ? printButton : ""), cards, pager(page, pages)];
}

/** @type {(table: string, words: string[]) => string} */
function rowTitle(table, words) {
  if (table === "motifs") return `Motif ${words.at(-1)} of ${words[0]}`;
  if (table === "motif_keys" && words[0]) return `Motifs in ${keyInWords(words[0])}`;
  return words.filter(Boolean).join(" \u00b7 ");
}

/** @type {(label: string) => string[]} */
function wordsOf(label) {
  try {
    return JSON.parse(label).map(String);
  } catch {
    throw new Error("This address is cut off or damaged. Go back to the statistics, and click the row again.");
  }
}
