/** The layers that a page prints, whose they are, and what has changed in them. */

import { numeralOf } from "./labels.js";
import { colouredLayer, countingLayer, sourcesOf, TASK_NAMES } from "./origins.js";
import { holds } from "./places.js";

/** @typedef {import("../types.js").Score} Score */
/** @typedef {import("../types.js").Item} Item */
/** @typedef {Record<string, import("../types.js").Layer>} Rows */

const PRINTED = ["harmony", "cadence"];

/**
 * The layers that are printed, by the start of their labels' ids.
 * @type {(score: Score, labels: string) => Rows}
 */
export function labelRows(score, labels) {
  const best = score.analyses.filter((layer) => layer.counts);
  const models = score.analyses.filter((layer) => layer.source === "model");
  const both = [...best.filter((layer) => layer.source !== "model"), ...models];
  /** @type {Rows} */
  const rows = {};
  for (const layer of { model: models, both, none: [] }[labels] ?? best) {
    rows[layer.task in rows ? `${layer.task}2` : layer.task] = layer;
  }
  return rows;
}

/**
 * By task, the layer that the page shows, which need not be the one that counts.
 * @param {import("./desk.js").Desk} desk
 * @returns {Rows}
 */
export function shownLayers({ score, rows, parameters }) {
  const patterns = parameters.get("patterns") ? countingLayer(score, "patterns") : undefined;
  const shown = [rows.harmony, rows.cadence, rows.form, colouredLayer(score, parameters), patterns];
  return Object.fromEntries(shown.flatMap((layer) => (layer ? [[layer.task, layer]] : [])));
}

/**
 * The status line: whose the labels are, for each task that the page shows.
 * @param {import("./desk.js").Desk} desk
 */
export function provenance({ score, rows, shown }) {
  const sentences = Object.values(shown.layers).map((layer) => {
    const second = PRINTED.includes(layer.task) && `${layer.task}2` in rows ? "; the prediction alone in a second row" : "";
    return `${TASK_NAMES[layer.task]}: ${sourcesOf(score, layer)}${second}.`;
  });
  const doubts = PRINTED.some((task) => rows[task]?.items.some((item) => (item.confidence ?? 1) < 0.5));
  return [...sentences, doubts ? "A dotted frame: less than 50% sure." : ""].join(" ");
}

/** @param {Item} item */
const saying = (item) => `${item.onset} ${item.type ?? `${item.key}: ${numeralOf(item)}`}`;

/**
 * The labels that are new or read otherwise, and the numerals that now cover a removed one.
 * @type {(before: Rows, after: Rows) => {task: string, onset: number}[]}
 */
export function changedLabels(before, after) {
  return PRINTED.flatMap((task) => {
    const [old, now] = [before, after].map((rows) => rows[task]?.items ?? []);
    const said = new Set(old.map(saying));
    const onsets = new Set(now.map((item) => item.onset));
    const removed = task === "harmony" ? old.filter((item) => !onsets.has(item.onset)) : [];
    const changed = now.filter((item) => !said.has(saying(item)) || removed.some(({ onset }) => holds(item, onset)));
    return changed.map(({ onset }) => ({ task, onset }));
  });
}
