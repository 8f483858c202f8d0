/** Where two scores meet: the first runs to the right, the second downwards. */

import { box, element, shape } from "../dom.js";
import { endOf, isPerformance, measureAt, placeName } from "../score/places.js";
import { pairFacts, passageName, weightName } from "./ties.js";

/** @typedef {import("../types.js").Score} Score */
/** @typedef {import("./ties.js").Pair} Pair */

const MOST_TICKS = 8;
const STEPS = [1, 2, 5, 10, 20, 25, 50, 100, 200, 500, 1000, 2000, 5000];
/** @type {Record<string, ["first" | "second", number]>} Along which score a key moves, and in which direction. */
const ARROWS = {
  ArrowRight: ["first", 1],
  ArrowLeft: ["first", -1],
  ArrowDown: ["second", 1],
  ArrowUp: ["second", -1],
};

/**
 * Each pair of passages is a stroke, and a link with its index as `data-pair`.
 * @param {Score} first
 * @param {Score} second
 * @param {Pair[]} pairs
 * @param {(index: number) => string} addressOf
 */
export function meetingMap(first, second, pairs, addressOf) {
  const [x, y] = [scaleOf(first), scaleOf(second)];
  const across = ticks(first).flatMap(({ onset, name }) => [
    shape("line", { class: "grid", x1: x(onset), x2: x(onset), y1: 0, y2: "100%" }),
    shape("text", { x: x(onset), y: -10, "text-anchor": "middle" }, name),
  ]);
  const down = ticks(second).flatMap(({ onset, name }) => [
    shape("line", { class: "grid", y1: y(onset), y2: y(onset), x1: 0, x2: "100%" }),
    shape("text", { x: -10, y: y(onset), dy: "0.35em", "text-anchor": "end" }, name),
  ]);
  const marks = pairs.map((pair, index) => {
    const mark = pairMark(pair, x, y);
    mark.setAttribute("href", addressOf(index));
    mark.dataset.pair = `${index}`;
    return mark;
  });
  const axes = shape("g", { "aria-hidden": "true" }, ...across, ...down);
  // The strongest lie on top.
  const plot = shape("svg", { role: "group", "aria-label": "Map" }, axes, ...marks.toReversed());
  plot.onkeydown = (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    const [side, direction] = ARROWS[event.key];
    const order = [...pairs.keys()].sort((a, b) => pairs[a][side].onset - pairs[b][side].onset);
    const here = order.findIndex((index) => marks[index] === event.target);
    marks[order[here + direction]]?.focus();
  };
  /** @type {(score: Score, className: string, which: string) => HTMLElement} */
  const axisName = (score, className, which) =>
    element("p", { className: `axis ${className}`, title: score.title }, `${which}: ${score.title}`);
  return box(
    "meeting-map",
    axisName(first, "across", "First"),
    axisName(second, "down", "Second"),
    box("plot", plot),
  );
}

/**
 * A stroke from the passages' starts to their ends, and their shadows on the two axes.
 * @type {(pair: Pair, x: (time: number) => string, y: (time: number) => string) => SVGAElement}
 */
function pairMark(pair, x, y) {
  const { first, second } = pair;
  const ends = { x1: x(first.onset), y1: y(second.onset), x2: x(endOf(first)), y2: y(endOf(second)) };
  const name = `${passageName(first)} and ${passageName(second)}: ${pairFacts(pair)} (${weightName(pair)})`;
  return shape(
    "a",
    { "data-strength": pair.strength },
    shape("title", {}, name),
    shape("line", { class: "shadow", ...ends, y1: -3, y2: -3 }),
    shape("line", { class: "shadow", ...ends, x1: -3, x2: -3 }),
    shape("line", { class: "target", ...ends }),
    shape("line", { class: "stroke", ...ends }),
  );
}

/**
 * Gives a time's place along the score, as a percentage.
 * @param {Score} score
 */
function scaleOf(score) {
  const length = endOf(measureAt(score, Infinity));
  return (/** @type {number} */ time) => `${(100 * time) / length}%`;
}

/**
 * A few measures with round numbers, or in a performance their times.
 * @param {Score} score
 */
function ticks(score) {
  const { measures } = score;
  const step = STEPS.find((size) => measures.length / size <= MOST_TICKS) ?? measures.length;
  const isRound = (/** @type {string} */ number) => Number(number) > 0 && Number(number) % step === 0;
  const round = measures.filter(({ number }, at) => isRound(number) && number !== measures[at - 1]?.number);
  // The numbers may start again, or be no numbers.
  const chosen = round.length ? round : measures.filter((_, at) => at % step === 0);
  return chosen.map(({ onset, number }) => ({
    onset,
    name: isPerformance(score) ? placeName(score, onset).split(".")[0] : number,
  }));
}
