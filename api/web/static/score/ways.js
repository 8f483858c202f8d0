/** The ways through a score: which of its passages are heard, and in which order. */

import { get, scorePath } from "../api.js";
import { endOf, holds, sameTime, SLACK } from "./places.js";

/** @typedef {import("../types.js").Span} Span */
/**
 * @typedef {object} Passage Music that is played straight through at one tempo.
 * @property {number} onset
 * @property {number} duration
 * @property {number | null} quarters_per_minute Null where the opening tempo holds.
 * @property {number} returns How many da capos and dal segnos have been taken before it.
 * @property {{way: Passage[], place: number}} [source] The whole way that it is taken from.
 */
/** @typedef {{with_repeats: Passage[], without_repeats: Passage[], ties: [string, string][]}} Playing */

/** @type {(scoreId: string) => Promise<Ways>} */
export const waysOf = async (scoreId) => new Ways(await get(`${scorePath(scoreId)}/playing`));

/** @type {<T extends Span>(span: T, start: number, end?: number) => T} */
export function cut(span, start, end = Infinity) {
  const onset = Math.max(span.onset, start);
  return { ...span, onset, duration: Math.min(endOf(span), end) - onset };
}

/** @type {(before: Span, after: Span) => boolean} */
export const leadsInto = (before, after) => sameTime(endOf(before), after.onset);

/**
 * What is left of some passages when a time is first reached, once so many `returns` have been taken.
 * @type {(passages: Passage[], time: number, returns?: number) => Passage[]}
 */
export function onwards(passages, time, returns = 0) {
  const first = passages.findIndex((passage) => passage.returns >= returns && holds(passage, time));
  return first < 0 ? [] : [cut(passages[first], time), ...passages.slice(first + 1)];
}

/**
 * How often a time has been played when a passage reaches it: 1 the first time.
 * @type {(passage: Passage, time: number) => number}
 */
export function passAt({ source }, time) {
  return 1 + (source?.way.slice(0, source.place).filter((other) => holds(other, time)).length ?? 0);
}

/**
 * The first time outside a span that some passages come to, if they do.
 * @type {(passages: Span[], span: Span) => number | undefined}
 */
export function timeAfter(passages, span) {
  for (const passage of passages) {
    if (!holds(span, passage.onset)) return passage.onset;
    if (endOf(passage) > endOf(span) + SLACK) return endOf(span);
  }
  return undefined;
}

export class Ways {
  #withRepeats;
  #withoutRepeats;

  /** @param {Playing} playing */
  constructor({ with_repeats, without_repeats, ties }) {
    this.#withRepeats = withSources(with_repeats);
    this.#withoutRepeats = withSources(without_repeats);
    this.ties = ties;
  }

  get hasRepeats() {
    return lengthOf(this.#withRepeats) > lengthOf(this.#withoutRepeats) + SLACK;
  }

  /**
   * From a time to the end of the piece. One in a first ending leads back also without repeats.
   * From a time that the signs never reach there is no way.
   * @type {(time: number, repeats: boolean, returns?: number) => Passage[]}
   */
  from(time, repeats, returns = 0) {
    const whole = onwards(this.#withRepeats, time, returns);
    if (repeats || !whole.length) return whole;
    const short = onwards(this.#withoutRepeats, time, returns);
    if (short[0]?.returns === whole[0].returns) return short;
    const back = whole.findIndex((passage, place) => place && !leadsInto(whole[place - 1], passage));
    if (back < 0) return whole;
    return [...whole.slice(0, back), ...this.from(whole[back].onset, false, whole[back].returns)];
  }

  /**
   * From the start of a range to its end, with the repeats and jumps that stay within it.
   * @type {(range: Span, repeats: boolean) => Passage[]}
   */
  through(range, repeats) {
    const ways = repeats ? [this.#withRepeats] : [this.#withoutRepeats, this.#withRepeats];
    const found = ways.map((way) => wayThrough(way, range)).find((passages) => passages.length);
    return found ?? this.straight(range);
  }

  /**
   * A span once and as it is written, at the tempos that it has when it is first played.
   * @type {(span: Span) => Passage[]}
   */
  straight(span) {
    const passages = [];
    for (let time = span.onset; time < endOf(span) - SLACK; time = endOf(passages[passages.length - 1])) {
      const found = this.#withRepeats.find((passage) => holds(passage, time));
      const rest = { ...span, quarters_per_minute: null, returns: 0 };
      passages.push(cut({ ...(found ?? rest), source: undefined }, time, endOf(span)));
    }
    return passages;
  }
}

/** @type {(way: Passage[]) => Passage[]} */
const withSources = (way) => way.map((passage, place) => ({ ...passage, source: { way, place } }));

/** @type {(passages: Span[]) => number} */
const lengthOf = (passages) => passages.reduce((sum, { duration }) => sum + duration, 0);

/**
 * Of a range that has both endings but not the start of their repeat, this is the pass that reaches
 * its end. One that starts in a first ending has to go round the repeat.
 * @type {(way: Passage[], range: Span) => Passage[]}
 */
function wayThrough(way, range) {
  const [start, end] = [range.onset, endOf(range)];
  const hasStart = (/** @type {Passage} */ passage) => holds(passage, start);
  const hasEnd = (/** @type {Passage} */ passage) => holds(passage, end - 2 * SLACK);
  /** Whether the way leads from one passage to the next without leaving the range. */
  const stays = (/** @type {number} */ place) =>
    way[place + 1] && holds(range, endOf(way[place]) - 2 * SLACK) && holds(range, way[place + 1].onset);
  const earliest = way.findIndex(hasStart);
  let last = way.findIndex((passage, place) => place >= earliest && hasEnd(passage));
  if (earliest < 0 || last < 0) return [];
  let first = way.findLastIndex((passage, place) => place <= last && hasStart(passage));
  for (let place = first - 1; place >= 0 && stays(place); place--) if (hasStart(way[place])) first = place;
  for (let place = last; stays(place); place++) if (hasEnd(way[place + 1])) last = place + 1;
  const passages = way.slice(first, last + 1);
  passages[0] = cut(passages[0], start);
  passages[last - first] = cut(passages[last - first], -Infinity, end);
  return passages;
}
