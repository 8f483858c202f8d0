/** Whose each label is, in words. */

import { percent } from "../dom.js";
import { endOf, isPerformance, measureAt, measuresName, measuresOf, placeName, SLACK } from "./places.js";
import { STATED } from "./tasks.js";

/** @typedef {import("../types.js").Item} Item */
/** @typedef {import("../types.js").Layer} Layer */
/** @typedef {import("../types.js").Score} Score */
/** @typedef {import("../types.js").Span} Span */

const AS_WRITTEN = "as written in the score";

/**
 * The document with a source on every label. Only those of a mixed layer come with their own.
 * @param {Score} score
 * @returns {Score}
 */
export function withOrigins(score) {
  const analyses = score.analyses.map((layer) => {
    const { source, author, model } = layer;
    const items = layer.items.map((item) => (item.source ? item : { ...item, source, author, model }));
    return { ...layer, items, counts: layer.counts ?? layer.preferred };
  });
  return { ...score, analyses };
}

/**
 * The layer that the server says counts. On a replaced edition, it is the one that was preferred.
 * @type {(score: Score, task: string) => Layer | undefined}
 */
export const countingLayer = (score, task) =>
  score.analyses.find((layer) => layer.task === task && layer.counts);

/**
 * The lines or voices that the address asks to colour.
 * @type {(score: Score, parameters: URLSearchParams) => Layer | undefined}
 */
export function colouredLayer(score, parameters) {
  const task = parameters.get("colours") ?? "";
  const predicted = score.analyses.find((layer) => layer.task === task && layer.source === "model");
  return (parameters.get("labels") === "model" && predicted) || countingLayer(score, task);
}

/** @param {Item} [item] */
export const isPredicted = (item) => item?.source === "model";

/** @type {(verb: string, authors: (string | undefined)[]) => string} */
function by(verb, authors) {
  // A credit may be a whole sentence, whose full stop would end ours. An initial keeps its own.
  const names = [...new Set(authors)].flatMap((name) => name?.replace(/(\p{L}{3})\.$/u, "$1") ?? []);
  return names.length ? `${verb} by ${new Intl.ListFormat("en-GB").format(names)}` : verb;
}

/**
 * Such as "annotated by Ana" or "predicted, 47% sure".
 * @param {Item} item
 */
export function whose({ source, author, confidence, goal, figures, text, motif }) {
  if (source === "annotation" && (figures || text)) return AS_WRITTEN;
  if (source === "annotation") return by("annotated", [author]);
  if (source === "notation") return "as in the file";
  if (source !== "model") return by("corrected or confirmed", [author]);
  // The voices of a modal cadence are plain to see. What the model judges is its weight.
  const meaning = goal ? "likely to end a phrase" : "sure";
  const sure = confidence === undefined ? [] : [`${percent(confidence)} ${meaning}`];
  return ["predicted", ...sure, ...(author ? [by(motif ? "merged" : "in a key set", [author])] : [])].join(
    ", ",
  );
}

/**
 * The sources of a layer's labels, such as "annotated by Ana in mm. 1–8, predicted from m. 9".
 * @type {(score: Score, layer: Layer) => string}
 */
export function sourcesOf(score, layer) {
  if (!["correction", "combined"].includes(layer.source)) return sourceOfWhole(score, layer);
  const {
    annotation = [],
    model = [],
    notation = [],
    correction = [],
  } = Object.groupBy(layer.items, (x) => x.source);
  const bases = [];
  if (annotation.length && STATED.includes(layer.task)) bases.push(AS_WRITTEN);
  else if (layer.annotated)
    bases.push(by("annotated", authorsOf(annotation)) + shareOf(score, layer.annotated, model));
  else if (annotation.length) bases.push(by("annotated", authorsOf(annotation)));
  if (model.length && !layer.annotated) bases.push("predicted");
  if (notation.length) bases.push("as in the file");
  const keyed = model.filter((item) => item.author);
  const changes = [];
  if (correction.length)
    changes.push(by(`${correction.length} corrected or confirmed`, authorsOf(correction)));
  const verb = layer.task === "motifs" ? "merged" : "in a key set";
  if (keyed.length) changes.push(by(`${keyed.length} ${verb}`, authorsOf(keyed)));
  const namers = layer.items.map((item) => item.named_by).filter(Boolean);
  if (namers.length) changes.push(by("named", namers));
  if (layer.removals) changes.push(by(`${layer.removals.length} removed`, authorsOf(layer.removals)));
  if (layer.source === "correction" && !changes.length) changes.push("with removals or checks by hand");
  return [bases.join(", "), ...changes].filter(Boolean).join("; ");
}

/** @param {{author?: string}[]} items */
const authorsOf = (items) => items.map(({ author }) => author);

/** @type {(score: Score, layer: Layer) => string} */
function sourceOfWhole(score, { task, source, author, from = 0, until }) {
  if (STATED.includes(task)) return AS_WRITTEN;
  if (source === "model") return "predicted";
  if (source === "notation") return "as in the file";
  const whole = endOf(measureAt(score, Infinity));
  const end = until ?? whole;
  const isPart = from > 0 || end < whole - SLACK;
  return (
    by("annotated", [author]) + (isPart ? shareOf(score, { onset: from, duration: end - from }, []) : "")
  );
}

/**
 * Where an annotation holds, and where the model takes over.
 * @type {(score: Score, span: Span & {gaps?: Span[]}, predicted: Item[]) => string}
 */
function shareOf(score, span, predicted) {
  /** @param {number} time */
  const place = (time) =>
    isPerformance(score) ? placeName(score, time) : `m. ${measureAt(score, time).number}`;
  const [first, last] = measuresOf(score, span);
  const own = isPerformance(score) ? ` from ${place(span.onset)}` : ` in ${measuresName(first, last)}`;
  const rest = [];
  if (span.onset > SLACK) rest.push(`before ${place(span.onset)}`);
  for (const gap of span.gaps ?? []) rest.push(`in ${measuresName(...measuresOf(score, gap))}`);
  if (endOf(span) < endOf(measureAt(score, Infinity)) - SLACK) rest.push(`from ${place(endOf(span))}`);
  return predicted.length ? `${own}, predicted ${rest.join(" and ")}` : own;
}
