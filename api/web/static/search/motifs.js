/** What the Search and Statistics views need for motifs: their fields, and their keys and sections. */

import { address } from "../address.js";
import { choicesAt } from "../answers.js";
import { box, element, faint } from "../dom.js";
import { asked, fieldsOf, filtersIn } from "../forms.js";
import { capitalized } from "../kinds.js";

const LISTED_SCORES = 1000;
const RANKS = { 1: "The first", 3: "The first three", 5: "The first five" };
const VARIATIONS = [
  "unchanged",
  "transposed",
  "inverted",
  "augmented",
  "diminished",
  "shortened",
  "extended",
  "ornamented",
  "other intervals",
  "other rhythm",
];

/**
 * The names of the motifs of the one score that the address names, by their counts.
 * @param {URLSearchParams} parameters
 * @returns {Promise<Record<string, string>>}
 */
async function motifNames(parameters) {
  const score_id = parameters.get("score_id");
  if (!score_id) return {};
  const query = { score_id, by: "all", source: parameters.get("source") || "preferred" };
  const { columns, rows } = await choicesAt("/statistics/motifs", { columns: [], rows: [] }, query);
  /** @type {string[]} */
  const names = rows.map((/** @type {string[]} */ row) => row[columns.indexOf("motif")]);
  // The model's letters come in the order of their ranks, in which z precedes aa.
  const isLetter = (/** @type {string} */ name) => Number(/^[a-z]{1,2}$/.test(name) && name.length);
  names.sort((a, b) => isLetter(a) - isLetter(b) || a.localeCompare(b));
  return Object.fromEntries(names.map((name) => [name, name]));
}

/**
 * The title of a score that has motifs, and else its id.
 * @param {string} score_id
 * @returns {Promise<string>}
 */
export async function titleOf(score_id) {
  const { columns, rows } = await choicesAt(
    "/statistics/motifs",
    { columns: [], rows: [] },
    { score_id, top: "1" },
  );
  return rows[0]?.[columns.indexOf("title")] ?? score_id;
}

/** @param {URLSearchParams} parameters The choice of one score among those that pass the filters. */
async function scoreField(parameters) {
  const { source, min_confidence, ...filters } = filtersIn(parameters);
  const query = { ...filters, limit: `${LISTED_SCORES}` };
  const { total, items } = await choicesAt("/scores", { total: 0, items: [] }, query);
  /** @type {{id: string, title: string, composer: string | null}[]} */
  const scores = items;
  const titles = scores.map(({ id, title, composer }) => [id, [title, composer].filter(Boolean).join(" · ")]);
  const chosen = parameters.get("score_id");
  if (chosen && !scores.some(({ id }) => id === chosen)) titles.unshift([chosen, await titleOf(chosen)]);
  const text = total > scores.length ? "Score (choose a composer to list more)" : "Score";
  const field = fieldsOf(parameters).select("score_id", text, {
    "": "All scores",
    ...Object.fromEntries(titles),
  });
  // The motifs of one score are not those of the next.
  field.onchange = () => field.closest("form")?.querySelector("#motif")?.remove();
  return field;
}

/** @param {URLSearchParams} parameters */
export const variationField = (parameters) =>
  fieldsOf(parameters).select("variation", "Variation", {
    "": "Any",
    ...Object.fromEntries(VARIATIONS.map((kind) => [kind, capitalized(kind)])),
  });

/**
 * Which occurrences are sought or counted. Only one score has a list of names.
 * @param {URLSearchParams} parameters
 */
export async function motifFields(parameters) {
  const { input, select } = fieldsOf(parameters);
  const [score, names] = await Promise.all([scoreField(parameters), motifNames(parameters)]);
  const name = parameters.has("score_id")
    ? select("motif", "Motif", { [parameters.get("motif") === "any" ? "any" : ""]: "Any", ...names })
    : input("motif", "Name", { placeholder: "any" });
  return [score, name, select("motif_rank", "Rank", { "": "Any", ...RANKS }), variationField(parameters)];
}

/**
 * With which motif something else must sound: in one score by name, and else by rank.
 * @param {URLSearchParams} parameters
 */
export async function withMotifFields(parameters) {
  const { select } = fieldsOf(parameters);
  const none = { "": "Any or none" };
  const byName = parameters.has("score_id") || parameters.has("motif");
  const names = { ...none, any: "Any motif", ...(await motifNames(parameters)) };
  const rank = select("motif_rank", byName ? "Its rank" : "With a motif", { ...none, ...RANKS });
  if (!byName) return [rank];
  return [select("motif", "With a motif", names), ...(parameters.has("motif_rank") ? [rank] : [])];
}

/** @param {string} key Such as `Eb` or `f#`. */
export const keyInWords = (key) =>
  `${key[0].toUpperCase()}${key.slice(1).replaceAll("b", "♭").replaceAll("#", "♯")} ${/^[a-g]/.test(key) ? "minor" : "major"}`;

/**
 * In which sections and keys the matches start. A click keeps only those.
 * @param {URLSearchParams} parameters
 * @param {{total: number, by_key: Record<string, number>, by_section: Record<string, number>}} found
 */
export function surroundings(parameters, { total, by_key, by_section }) {
  /** @type {(field: string, title: string, counts: Record<string, number>, inWords: (name: string) => string) => HTMLElement[]} */
  const row = (field, title, counts, inWords) => {
    /** @type {(text: string, value: string) => HTMLElement} */
    const chip = (text, value) =>
      element(
        "a",
        { className: "chip", href: address("/search", { ...asked(parameters), [field]: value }) },
        text,
      );
    const chips = Object.entries(counts).map(([name, count]) =>
      chip(`${inWords(name)} · ${count.toLocaleString("en")}`, name),
    );
    const rest = total - Object.values(counts).reduce((sum, count) => sum + count, 0);
    if (!chips.length) return [];
    if (rest) chips.push(faint(`${rest.toLocaleString("en")} without`));
    if (parameters.has(field)) chips.push(chip(`Show all ${title.toLowerCase()}`, ""));
    return [box("hint", faint(title), ...chips)];
  };
  const rows = [
    ...row("section", "Sections", by_section, capitalized),
    ...row("key", "Keys", by_key, keyInWords),
  ];
  if (rows.length && !parameters.has("find")) {
    const { kind, pattern, lyrics, each_piece_once, ...counted } = asked(parameters);
    const href = address("/statistics", { ...counted, table: "motif_keys" });
    if (!pattern && !lyrics) rows.push(faint(element("a", { href }, "As statistics")));
  }
  return rows.length ? [box("card tools on-screen", ...rows)] : [];
}
