/** The layers that a page prints, whose they are, and what has changed in them. */

import { labelName } from "./labels.js";
import { colouredLayer, countingLayer, sourcesOf } from "./origins.js";
import { holds } from "./places.js";
import { hasLabels, PRINTED, STATED, TASK_NAMES } from "./tasks.js";

/** @typedef {import("../types.js").Score} Score */
/** @typedef {import("../types.js").Item} Item */
/** @typedef {Record<string, import("../types.js").Layer>} Rows */

/**
 * The layers that are printed, by the start of their labels' ids. Figures and chord symbols belong
 * to the music, and stay whichever `labels` are chosen.
 * @type {(score: Score, labels: string, hidden?: string[]) => Rows}
 */
export function labelRows(score, labels, hidden = []) {
  const best = score.analyses.filter((layer) => layer.counts);
  const models = score.analyses.filter((layer) => layer.source === "model");
  const stated = best.filter((layer) => STATED.includes(layer.task));
  const both = [...best.filter((layer) => layer.source !== "model"), ...models];
  /** @type {Rows} */
  const rows = {};
  for (const layer of { model: [...stated, ...models], both, none: stated }[labels] ?? best) {
    if (!hidden.includes(layer.task)) rows[layer.task in rows ? `${layer.task}2` : layer.task] = layer;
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
  const motifs = hasLabels(score, "motifs") ? countingLayer(score, "motifs") : undefined;
  const shown = [...PRINTED.map((task) => rows[task]), rows.form, colouredLayer(score, parameters), patterns, motifs];
  return Object.fromEntries(shown.flatMap((layer) => (layer ? [[layer.task, layer]] : [])));
}

/**
 * The status line: whose the labels are, for each task that the page shows.
 * @param {import("./desk.js").Desk} desk
 */
export function provenance({ score, rows, shown, parameters }) {
  const lettering = TASK_NAMES[parameters.get("harmony_as") ?? ""]?.toLowerCase();
  const sentences = Object.values(shown.layers).map((layer) => {
    const second = PRINTED.includes(layer.task) && `${layer.task}2` in rows ? "; the prediction alone in a second row" : "";
    const shownAs = layer.task === "harmony" && lettering ? `, shown as ${lettering}` : "";
    return `${TASK_NAMES[layer.task]}${shownAs}: ${sourcesOf(score, layer)}${second}.`;
  });
  const doubts = PRINTED.flatMap((task) => rows[task]?.items ?? []).filter((item) => (item.confidence ?? 1) < 0.5);
  const meanings = new Set(doubts.map(({ goal }) => (goal ? "a cadence that probably ends no phrase" : "less than 50% sure")));
  return [...sentences, meanings.size ? `A dotted frame: ${[...meanings].join(", or ")}.` : ""].join(" ");
}

/** @param {Item} item */
const saying = (item) => `${item.onset} ${labelName(item)}`;

/**
 * The labels that are new or read otherwise, and those that now cover a removed one.
 * @type {(before: Rows, after: Rows) => {task: string, onset: number}[]}
 */
export function changedLabels(before, after) {
  return PRINTED.flatMap((task) => {
    const [old, now] = [before, after].map((rows) => rows[task]?.items ?? []);
    const said = new Set(old.map(saying));
    const onsets = new Set(now.map((item) => item.onset));
    const removed = old.filter((item) => item.duration && !onsets.has(item.onset));
    const changed = now.filter((item) => !said.has(saying(item)) || removed.some(({ onset }) => holds(item, onset)));
    return changed.map(({ onset }) => ({ task, onset }));
  });
}
