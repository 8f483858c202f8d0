/** Where things stand on a strip for the whole piece, which follows a da capo or dal segno. */

import { element } from "../dom.js";
import { endOf, measureAt, SLACK } from "./places.js";

/** @typedef {import("./desk.js").Desk} Desk */
/** @typedef {import("../types.js").Span} Span */

/**
 * The stretches of the score on the strip, and their whole length. They are the piece's course,
 * with the first endings left in, so that a click can reach every measure.
 * @type {(desk: Desk) => {stretches: Span[], total: number}}
 */
function strip({ score }) {
  const stretches = [{ onset: 0, duration: 0 }];
  let reached = 0;
  for (const next of score.course) {
    const last = stretches[stretches.length - 1];
    const onset = Math.min(next.onset, reached);
    if (Math.abs(onset - endOf(last)) < SLACK) last.duration = endOf(next) - last.onset;
    else stretches.push({ onset, duration: endOf(next) - onset });
    reached = Math.max(reached, endOf(next));
  }
  const rest = endOf(score.measures[score.measures.length - 1]) - reached;
  if (rest > SLACK) stretches.push({ onset: reached, duration: rest });
  return { stretches, total: stretches.reduce((sum, { duration }) => sum + duration, 0) };
}

/**
 * A copy of a mark for each time that a span comes, with its place and its width.
 * @type {(desk: Desk, mark: HTMLElement, span: Span) => HTMLElement[]}
 */
export function placeOnTimeline(desk, mark, span) {
  const { stretches, total } = strip(desk);
  const copies = [];
  let before = 0;
  for (const stretch of stretches) {
    const start = Math.max(span.onset, stretch.onset);
    const end = Math.min(endOf(span), endOf(stretch));
    const isMoment = span.duration < SLACK && span.onset > stretch.onset - SLACK;
    if (end - start > SLACK || (isMoment && start < endOf(stretch) - SLACK)) {
      const copy = /** @type {HTMLElement} */ (mark.cloneNode(true));
      copy.style.left = `${(100 * (before + start - stretch.onset)) / total}%`;
      copy.style.width = `${(100 * (end - start)) / total}%`;
      copies.push(copy);
    }
    before += stretch.duration;
  }
  return copies;
}

/**
 * The written time at a share of the strip's width.
 * @type {(desk: Desk, share: number) => number}
 */
export function timeOnTimeline(desk, share) {
  const { stretches, total } = strip(desk);
  let left = share * total;
  for (const stretch of stretches) {
    if (left < stretch.duration) return stretch.onset + left;
    left -= stretch.duration;
  }
  return endOf(stretches[stretches.length - 1]) - 2 * SLACK;
}

/**
 * A line at each jump.
 * @type {(desk: Desk) => HTMLElement[]}
 */
export function jumpMarks(desk) {
  const { stretches, total } = strip(desk);
  let before = 0;
  return stretches.slice(1).map((stretch, index) => {
    before += stretches[index].duration;
    const way = stretch.onset < endOf(stretches[index]) ? "Back" : "On";
    const title = `${way} to m. ${measureAt(desk.score, stretch.onset).number}`;
    const mark = element("span", { className: "jump", title });
    mark.style.left = `${(100 * before) / total}%`;
    return mark;
  });
}
