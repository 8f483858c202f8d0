/** What the Search and Statistics views need for motifs: their fields, and their keys and sections. */

import { address } from "../address.js";
import { choicesAt, fieldWithChoices } from "../answers.js";
import { box, button, element, faint } from "../dom.js";
import { asked, fieldsOf, filtersIn } from "../forms.js";
import { capitalized } from "../kinds.js";

const LISTED_SCORES = 1000;
const SHOWN_KEYS = 10;
const NO_ROWS = { columns: [], rows: [] };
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
 * The choice among the motifs of the one score that the address names.
 * @param {URLSearchParams} parameters
 * @param {string} text
 * @param {Record<string, string>} others The choices before their names.
 */
function nameField(parameters, text, others) {
  const source = parameters.get("source") || "preferred";
  const query = { score_id: `${parameters.get("score_id")}`, by: "all", source };
  return fieldWithChoices("/statistics/motifs", query, ({ columns, rows } = NO_ROWS) => {
    /** @type {string[]} */
    const names = rows.map((/** @type {string[]} */ row) => row[columns.indexOf("motif")]);
    // People's names come first, and then the model's letters, among which z precedes aa.
    const letters = (/** @type {string} */ name) => (/^[a-z]{1,2}$/.test(name) ? name.length : 0);
    names.sort((a, b) => letters(a) - letters(b) || a.localeCompare(b));
    const choices = Object.fromEntries(names.map((name) => [name, name]));
    return fieldsOf(parameters).select("motif", text, { ...others, ...choices });
  });
}

/**
 * The title of a score that has motifs, and else its id.
 * @param {string} score_id
 * @returns {Promise<string>}
 */
export async function titleOf(score_id) {
  const { columns, rows } = await choicesAt("/statistics/motifs", NO_ROWS, { score_id, top: "1" });
  return rows[0]?.[columns.indexOf("title")] ?? score_id;
}

/** @param {URLSearchParams} parameters The choice of one score among those that pass the filters. */
async function scoreField(parameters) {
  const { source, min_confidence, ...filters } = filtersIn(parameters);
  const chosen = parameters.get("score_id");
  const own = chosen ? { [chosen]: await titleOf(chosen) } : {};
  const query = { ...filters, limit: `${LISTED_SCORES}` };
  return fieldWithChoices("/scores", query, ({ total, items } = { total: 0, items: [] }) => {
    /** @type {{id: string, title: string, composer: string | null}[]} */
    const scores = items;
    const titles = scores.map(({ id, title, composer }) => [
      id,
      [title, composer].filter(Boolean).join(" · "),
    ]);
    const choices = { "": "All scores", ...own, ...Object.fromEntries(titles) };
    const text = total > scores.length ? "Score (choose a composer for the rest)" : "Score";
    const field = fieldsOf(parameters).select("score_id", text, choices);
    // The motifs of one score are not those of the next.
    field.onchange = () => field.closest("form")?.querySelector("#motif")?.removeAttribute("name");
    return field;
  });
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
  const any = { [parameters.get("motif") === "any" ? "any" : ""]: "Any" };
  return Promise.all([
    scoreField(parameters),
    parameters.has("score_id")
      ? nameField(parameters, "Motif", any)
      : input("motif", "Name", { placeholder: "any" }),
    select("motif_rank", "Rank", { "": "Any", ...RANKS }),
    variationField(parameters),
  ]);
}

/**
 * With which motif something else must sound: in one score by name, and else by rank.
 * @param {URLSearchParams} parameters
 */
export async function withMotifFields(parameters) {
  const { select } = fieldsOf(parameters);
  const none = { "": "Any or none" };
  const general = { ...none, any: "Any motif" };
  const fields = [];
  if (parameters.has("score_id")) fields.push(await nameField(parameters, "With a motif", general));
  else if (parameters.has("motif")) fields.push(select("motif", "With a motif", general));
  if (!fields.length || parameters.has("motif_rank")) {
    fields.push(select("motif_rank", fields.length ? "Its rank" : "With a motif", { ...none, ...RANKS }));
  }
  return fields;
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
    if (chips.length > SHOWN_KEYS + 1) {
      const rarer = chips.splice(SHOWN_KEYS);
      /** @type {HTMLElement} */
      const more = button(`${rarer.length} more`, () => more.replaceWith(...rarer), "quiet");
      chips.push(more);
    }
    if (rest) chips.push(faint(`${rest.toLocaleString("en")} in none`));
    if (parameters.has(field)) chips.push(chip(`Show all ${title.toLowerCase()}`, ""));
    return [box("hint", faint(title), ...chips)];
  };
  const rows = [
    ...row("section", "Sections", by_section, capitalized),
    ...row("key", "Keys", by_key, keyInWords),
  ];
  if (rows.length && !parameters.has("find")) {
    const { kind, pattern, lyrics, each_piece_once, fold_repeats, ...counted } = asked(parameters);
    const href = address("/statistics", { ...counted, table: "motif_keys" });
    if (!pattern && !lyrics) rows.push(faint(element("a", { href }, "As statistics")));
  }
  return rows.length ? [box("card tools on-screen", ...rows)] : [];
}
