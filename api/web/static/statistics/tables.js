/** The tables of the statistics, by the music that they are for, and their options. */

import { fieldsOf } from "../forms.js";
import { MODAL_CADENCES, SECTIONS } from "../search/scope.js";

/**
 * @typedef {object} Family
 * @property {string} name
 * @property {Record<string, string>} tables
 * @property {string} hint
 * @property {Record<string, Record<string, string>>} examples They have rows in the demo.
 */

/** @type {Record<string, Family>} */
export const FAMILIES = {
  tonal: {
    name: "Tonal analysis",
    tables: {
      chords: "Chords",
      transitions: "Transitions",
      cadences: "Cadences",
      approaches: "Approaches",
      modulations: "Modulations",
      key_plans: "Key plans",
      patterns: "Patterns",
      details: "Details of patterns",
      disagreements: "Disagreements",
    },
    hint: "",
    examples: {},
  },
  motifs: {
    name: "Motifs",
    tables: {
      motifs: "Occurrences",
      variations: "Variations",
      motif_keys: "Keys",
      motif_degrees: "Keys as degrees",
      motif_sections: "Sections",
      motif_words: "Words",
    },
    hint: "A letter names a motif only within its score. Across scores, choose motifs by their rank.",
    examples: {
      "How are the main motifs varied?": { table: "variations", motif_rank: "5" },
      "Their keys in developments": { table: "motif_degrees", section: "development", motif_rank: "5" },
      "On which words do they come?": { table: "motif_words", motif_rank: "5", by: "all" },
    },
  },
  continuo: {
    name: "Figured bass",
    tables: { figures: "Figures" },
    hint: "A dash joins figures on one bass note. In a succession, a note on a beat without figures is 5/3.",
    examples: {
      "The commonest figures": { table: "figures", by: "all" },
      "Which follow each other?": { table: "figures", n: "2" },
    },
  },
  lead_sheets: {
    name: "Chord symbols",
    tables: { symbols: "Symbols", qualities: "Qualities" },
    hint: "A repeated symbol is one chord. Successions are transposed to end on C.",
    examples: {
      "Three chords in any key": { table: "symbols", n: "3", extensions: "false", inversions: "false" },
      "Triads or sevenths?": { table: "qualities" },
    },
  },
  modal: {
    name: "Modal polyphony",
    tables: {
      modal_cadences: "Cadences",
      goals: "Goals",
      degrees: "Degrees",
      roles: "Roles",
      ranges: "Ranges",
    },
    hint: "Cadences by their voices. A degree counts from the final up to the goal.",
    examples: {
      "Where do a mode’s cadences fall?": { table: "degrees", by: "mode" },
      "Who sings the cantizans?": { table: "roles", by: "all" },
      "Ranges by cleffing": { table: "ranges", by: "cleffing", idiom: "modal polyphony" },
    },
  },
  atonal: {
    name: "Pitch-class sets",
    tables: { sets: "Sounding together", melodic_sets: "In a line" },
    hint: "By Forte’s names, with their prime forms. They are meant for music that is not tonal.",
    examples: {
      "Chords of atonal music": { table: "sets", idiom: "not tonal" },
      "Its melodic trichords": { table: "melodic_sets", idiom: "not tonal" },
    },
  },
};

const OF_MOTIFS = Object.keys(FAMILIES.motifs.tables);
const OF_NOTES = ["ranges", "sets", "melodic_sets"];
/** @type {Record<string, string[]>} The tables that take an option, where not all do. */
const TAKEN_BY = {
  n: ["chords", "approaches", "figures", "symbols", "sets", "melodic_sets"],
  inversions: ["chords", "transitions", "approaches", "disagreements", "symbols"],
  six_four_apart: ["chords", "transitions", "approaches"],
  suggestions: ["patterns", "details"],
  match: ["figures", "symbols", "sets", "melodic_sets"],
  extensions: ["symbols", "qualities"],
  cadence: ["goals", "degrees", "roles"],
  motif: OF_MOTIFS,
  motif_rank: OF_MOTIFS,
  variation: OF_MOTIFS,
  section: [...OF_MOTIFS, ...Object.keys(FAMILIES.tonal.tables).filter((table) => table !== "key_plans")],
};
const IN_A_ROW = { 1: "1", 2: "2", 3: "3", 4: "4" };
/** @type {Record<string, [string, Record<string, string>]>} Each option's name and choices. */
const OPTIONS = {
  inversions: ["Inversions", { "": "Apart", false: "Together" }],
  six_four_apart: ["Cadential six-four", { "": "Part of the dominant", true: "A chord of its own" }],
  suggestions: ["Suggestions", { "": "Left out", true: "Counted" }],
  n: ["Chords", IN_A_ROW],
  match: ["Inversions", { "": "Together", exact: "Apart, as A and B" }],
  extensions: ["Sixths and extensions", { "": "Apart", false: "Left out" }],
  cadence: ["Kind", { "": "Any", ...MODAL_CADENCES }],
  section: ["Inside", SECTIONS],
};
/** @type {Record<string, typeof OPTIONS>} Where a table has other words for them. */
const OWN_OPTIONS = {
  figures: {
    n: ["In a row", IN_A_ROW],
    match: ["Figures", { "": "In their short forms", diatonic: "Without accidentals", exact: "As written" }],
  },
  symbols: {
    inversions: ["Slash chords", { "": "Apart", false: "Without their bass" }],
    match: ["Successions", { "": "In any key", exact: "In the written key" }],
  },
  sets: { n: ["Pitch classes", { 1: "Any number", 2: "2", 3: "3", 4: "4", 5: "5", 6: "6" }] },
  melodic_sets: { n: ["Notes", { 1: "3", 4: "4", 5: "5", 6: "6" }] },
};

/** @type {(table: string, option: string) => boolean} */
export function takes(table, option) {
  if (option === "source" && table === "disagreements") return false;
  if (option === "source" || option === "min_confidence") return !OF_NOTES.includes(table);
  return TAKEN_BY[option]?.includes(table) ?? true;
}

/** @type {(table: string, parameters: URLSearchParams) => HTMLElement[]} */
export function optionFields(table, parameters) {
  const options = Object.entries({ ...OPTIONS, ...OWN_OPTIONS[table] });
  return options
    .filter(([option]) => takes(table, option))
    .map(([option, [text, choices]]) => fieldsOf(parameters).select(option, text, choices));
}
