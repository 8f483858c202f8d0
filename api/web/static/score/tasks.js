/** The tasks that a score's page knows: their names, and which of them make sense for a score. */

import { isPerformance } from "./places.js";

/** @typedef {import("../types.js").Score} Score */

/** @type {Record<string, string>} */
export const TASK_NAMES = {
  harmony: "Numerals",
  figures: "Figures",
  symbols: "Chord symbols",
  keys: "Keys",
  cadence: "Cadences",
  form: "Form",
  lines: "Lines",
  voices: "Voices",
  patterns: "Patterns",
  motifs: "Motifs",
};

/** The harmony that a score states itself. */
export const STATED = ["figures", "symbols"];

/** Those whose labels are engraved with the music, and can be chosen there. */
export const PRINTED = ["harmony", ...STATED, "keys", "cadence"];

/**
 * For each idiom, what is typed in the box, which opens with the first, and what no model gives it
 * unasked, as in `scoregraph/model/idioms.py`.
 * @type {Record<string, {typed: string[], withheld: string[]}>}
 */
const BY_IDIOM = {
  tonal: { typed: ["harmony", "figures", "symbols"], withheld: ["keys"] },
  "lead sheet": { typed: ["symbols", "harmony"], withheld: ["keys"] },
  "modal polyphony": { typed: ["cadence", "figures"], withheld: ["harmony", "form", "keys"] },
  "single melody": {
    typed: ["keys", "symbols", "harmony"],
    withheld: ["harmony", "cadence", "form", "patterns"],
  },
  "not tonal": { typed: [], withheld: ["harmony", "cadence", "form", "keys"] },
};

/** @type {Record<string, string[]>} The patterns that are found in music without numerals. */
const PATTERNS_WITHOUT_CHORDS = {
  "modal polyphony": ["suspension", "subject", "entry"],
  "single melody": [],
  "not tonal": ["subject", "entry"],
};

/**
 * The kinds of patterns that a score may have. Their precision is known only for tonal music.
 * @param {Score} score
 * @param {import("../kinds.js").Kind[]} kinds
 */
export function kindsIn(score, kinds) {
  const sought = PATTERNS_WITHOUT_CHORDS[score.idiom];
  if (!sought) return kinds;
  const layers = score.analyses.filter((layer) => layer.task === "patterns");
  const names = new Set([...sought, ...layers.flatMap((layer) => layer.items.map((item) => item.kind))]);
  return kinds.filter(({ name }) => names.has(name)).map((kind) => ({ ...kind, precision: null }));
}

/** @param {Score} score */
const idiomOf = (score) => BY_IDIOM[score.idiom] ?? BY_IDIOM.tonal;

/** @type {(score: Score, task: string) => boolean} */
export const hasLabels = (score, task) =>
  score.analyses.some((layer) => layer.task === task && layer.counts && layer.items.length > 0);

/**
 * The tasks that the box offers: those of the idiom, and any other that the score has labels of.
 * @param {Score} score
 */
export function typedTasks(score) {
  const present = ["harmony", ...STATED, "keys"].filter((task) => hasLabels(score, task));
  const tasks = [...new Set([...idiomOf(score).typed, ...present])];
  // A piano roll has no staves to set figures or symbols at.
  return isPerformance(score) ? tasks.filter((task) => !STATED.includes(task)) : tasks;
}

/**
 * Whether the score's idiom has no use for a task, and nobody has given it such labels either.
 * @type {(score: Score, task: string) => boolean}
 */
export const isWithheld = (score, task) => idiomOf(score).withheld.includes(task) && !hasLabels(score, task);

/**
 * The tasks whose passages can be marked as checked. A score's own figures and symbols need no check.
 * @param {Score} score
 */
export const checkedTasks = (score) =>
  Object.keys(TASK_NAMES).filter((task) => !STATED.includes(task) && !isWithheld(score, task));

/**
 * The tasks in which two analyses of a score may be compared.
 * @param {Score} score
 */
export const comparedTasks = (score) =>
  PRINTED.filter((task) => (STATED.includes(task) ? hasLabels(score, task) : !isWithheld(score, task)));

/**
 * The task whose labels give the keys. A melody has them without chords.
 * @param {Score} score
 */
export function keyTask(score) {
  const [isMelody, hasKeys] = [score.idiom === "single melody", hasLabels(score, "keys")];
  if (hasLabels(score, "harmony")) return isMelody && hasKeys ? "keys" : "harmony";
  return isMelody || hasKeys ? "keys" : "harmony";
}

/**
 * The tasks whose labels the address switches off.
 * @param {URLSearchParams} parameters
 */
export const hiddenTasks = (parameters) => parameters.get("hide")?.split(",").filter(Boolean) ?? [];
