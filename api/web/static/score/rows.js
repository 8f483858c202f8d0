/** The layers that a page prints, whose they are, and what has changed in them. */

import { numeralOf } from "./labels.js";
import { holds } from "./places.js";

/** @typedef {import("../types.js").Score} Score */
/** @typedef {import("../types.js").Item} Item */
/** @typedef {Record<string, import("../types.js").Layer>} Rows */

const NAMES = { harmony: "Numerals", cadence: "Cadences" };

/**
 * No layer of a replaced edition is preferred, but its page shows those that were.
 * @param {Score} score
 */
export function preferAsBefore({ analyses }) {
  for (const own of Map.groupBy(analyses, (layer) => layer.task).values()) {
    const best = ["correction", "annotation", "model"].map((source) => own.findLast((layer) => layer.source === source));
    Object.assign(best.find(Boolean) ?? {}, { preferred: true });
  }
}

/**
 * The layers that are printed, by the start of their labels' ids.
 * @type {(score: Score, labels: string) => Rows}
 */
export function labelRows(score, labels) {
  const best = score.analyses.filter((layer) => layer.preferred);
  const models = score.analyses.filter((layer) => layer.source === "model");
  const both = [...best.filter((layer) => layer.source !== "model"), ...models];
  /** @type {Rows} */
  const rows = {};
  for (const layer of { model: models, both, none: [] }[labels] ?? best) {
    rows[layer.task in rows ? `${layer.task}2` : layer.task] = layer;
  }
  return rows;
}

/** @param {Rows} rows */
export function provenance(rows) {
  const sentences = Object.entries(NAMES)
    .filter(([task]) => task in rows)
    .map(([task, name]) => {
      const { source, author } = rows[task];
      const origin = { model: "predicted", annotation: `annotated (${author})` }[source] ?? "corrected";
      return `${name}: ${origin}${`${task}2` in rows ? ", and predicted in italics" : ""}.`;
    });
  const doubts = Object.values(rows).some(({ items }) => items.some((item) => (item.confidence ?? 1) < 0.5));
  return [...sentences, doubts ? "A dotted frame: less than 50% sure." : ""].join(" ");
}

/** @param {Item} item */
const saying = (item) => `${item.onset} ${item.type ?? `${item.key}: ${numeralOf(item)}`}`;

/**
 * The labels that are new or read otherwise, and the numerals that now cover a removed one.
 * @type {(before: Rows, after: Rows) => {task: string, onset: number}[]}
 */
export function changedLabels(before, after) {
  return Object.keys(NAMES).flatMap((task) => {
    const [old, now] = [before, after].map((rows) => rows[task]?.items ?? []);
    const said = new Set(old.map(saying));
    const onsets = new Set(now.map((item) => item.onset));
    const removed = task === "harmony" ? old.filter((item) => !onsets.has(item.onset)) : [];
    const changed = now.filter((item) => !said.has(saying(item)) || removed.some(({ onset }) => holds(item, onset)));
    return changed.map(({ onset }) => ({ task, onset }));
  });
}
