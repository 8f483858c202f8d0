/** What the server would refuse, so that the page need not offer it. */

import { countingLayer } from "./origins.js";
import { endOf, SLACK } from "./places.js";
import { TASK_NAMES } from "./tasks.js";

/** @typedef {import("../types.js").Span} Span */
/** @typedef {import("../rights.js").Caller} Caller */

/** @type {(a: Span, b: Span) => boolean} */
export const overlap = (a, b) => a.onset < endOf(b) - SLACK && b.onset < endOf(a) - SLACK;

/**
 * Why a passage cannot be marked as checked, or nothing if it can.
 * @type {(score: import("../types.js").Score, task: string, span: Span) => string}
 */
export function whyNoCheck(score, task, span) {
  const layer = countingLayer(score, task);
  const labels = TASK_NAMES[task].toLowerCase();
  const annotated = `A person has annotated the ${labels} here, which counts as checked.`;
  if (layer?.annotated) {
    const { onset, gaps = [] } = /** @type {Span & {gaps?: Span[]}} */ (layer.annotated);
    const isInside = span.onset > onset - SLACK && endOf(span) < endOf(layer.annotated) + SLACK;
    if (isInside && !gaps.some((gap) => overlap(gap, span))) return annotated;
  } else if (layer && [layer, ...layer.items].some(({ source }) => source === "annotation")) {
    const { from = 0, until = Infinity } = layer;
    if (overlap(span, { onset: from, duration: until - from })) return annotated;
  }
  const sources = score.analyses.filter((other) => other.task === task).map(({ source }) => source);
  const isAnalysed = sources.includes("model") || sources.includes("notation");
  return isAnalysed ? "" : `No model has analysed the ${labels} yet, so there is nothing to check.`;
}

/**
 * Whether she may take away or set aside what somebody has made.
 * @type {(caller: Caller, owner: string | null | undefined) => boolean}
 */
export const mayRemove = (caller, owner) => caller.is_admin || caller.name === owner;

/**
 * With a token, even an admin rewords only her own comments.
 * @type {(caller: Caller, author: string) => boolean}
 */
export const mayReword = (caller, author) => !caller.name || caller.name === author;
