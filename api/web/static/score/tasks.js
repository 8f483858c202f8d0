/** The tasks that a score's page knows: their names, and which of them make sense for a score. */

import { get } from "../api.js";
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

/** @type {Record<string, string[]>} For each idiom, what is typed in the box, which opens with the first. */
const TYPED = {
  tonal: ["harmony", "figures", "symbols"],
  "lead sheet": ["symbols", "harmony"],
  "modal polyphony": ["cadence", "figures"],
  "single melody": ["keys", "symbols", "harmony"],
  "not tonal": [],
};

/**
 * By idiom, the tasks that no model gives it unasked, and its only patterns if it has no numerals.
 * @type {Record<"withheld" | "patterns", Record<string, string[]>> | undefined}
 */
let rules;

/** A view waits for it before it asks what makes sense for a score. The server is asked once. */
export async function fetchIdiomRules() {
  rules ??= await get("/idioms");
}

/**
 * The kinds of patterns that a score may have. Their precision is known only for tonal music.
 * @param {Score} score
 * @param {import("../kinds.js").Kind[]} kinds
 */
export function kindsIn(score, kinds) {
  const sought = rules?.patterns[score.idiom];
  if (!sought) return kinds;
  const layers = score.analyses.filter((layer) => layer.task === "patterns");
  const names = new Set([...sought, ...layers.flatMap((layer) => layer.items.map((item) => item.kind))]);
  return kinds.filter(({ name }) => names.has(name)).map((kind) => ({ ...kind, precision: null }));
}

/** @type {(score: Score, task: string) => boolean} */
export const hasLabels = (score, task) =>
  score.analyses.some((layer) => layer.task === task && layer.counts && layer.items.length > 0);

/**
 * The tasks that the box offers: those of the idiom, and any other that the score has labels of.
 * @param {Score} score
 */
export function typedTasks(score) {
  const present = ["harmony", ...STATED, "keys"].filter((task) => hasLabels(score, task));
  const tasks = [...new Set([...(TYPED[score.idiom] ?? TYPED.tonal), ...present])];
  // A piano roll has no staves to set figures or symbols at.
  return isPerformance(score) ? tasks.filter((task) => !STATED.includes(task)) : tasks;
}

/**
 * Whether the score's idiom has no use for a task, and nobody has given it such labels either.
 * @type {(score: Score, task: string) => boolean}
 */
export const isWithheld = (score, task) =>
  Boolean(rules?.withheld[score.idiom]?.includes(task)) && !hasLabels(score, task);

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
