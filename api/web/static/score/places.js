/** Measures, beats and labels by their time in quarters. */

/** @typedef {import("../types.js").Score} Score */
/** @typedef {import("../types.js").Span} Span */

/** Triplets are not exact as floats. */
export const SLACK = 1e-6;

/** @type {(a: number, b: number) => boolean} */
export const sameTime = (a, b) => Math.abs(a - b) < SLACK;

/** @param {Span} span */
export const endOf = ({ onset, duration }) => onset + duration;

/** @type {(span: Span, time: number) => boolean} */
export const holds = (span, time) => span.onset < time + SLACK && time < endOf(span) - SLACK;

/** @type {(score: Score, time: number) => number} */
const measureIndex = ({ measures }, time) => Math.max(measures.findLastIndex((bar) => bar.onset < time + SLACK), 0);

/** @type {(score: Score, time: number) => Score["measures"][0]} */
export const measureAt = (score, time) => score.measures[measureIndex(score, time)];

/**
 * The numbers of a span's first and last measure.
 * @type {(score: Score, span: Span) => string[]}
 */
export const measuresOf = (score, span) => [span.onset, endOf(span) - 2 * SLACK].map((time) => measureAt(score, time).number);

/** @type {(first: string, last: string) => string} */
export const measuresName = (first, last) => (first === last ? `m. ${first}` : `mm. ${first}–${last}`);

/**
 * Such as "m. 3" or "mm. 1–4, 9".
 * @type {(score: Score, spans: Span[]) => string}
 */
export function passagesName(score, spans) {
  const ends = spans.map((span) => [...new Set(measuresOf(score, span))]);
  return `${ends.flat().length > 1 ? "mm." : "m."} ${ends.map((numbers) => numbers.join("–")).join(", ")}`;
}

/**
 * From the first measure numbered `first` to the next numbered `last`, looking from a time on.
 * @type {(score: Score, first: string | null, last: string | null, from?: number) => Span | undefined}
 */
export function spanOfMeasures({ measures }, first, last, from = 0) {
  const start = measures.findIndex((bar) => bar.number === first && bar.onset > from - SLACK);
  let stop = measures.findIndex((bar, index) => index >= start && bar.number === last);
  if (start < 0 || stop < 0) return undefined;
  // Both halves of a measure that a repeat sign splits have one number.
  while (measures[stop + 1]?.number === last) stop++;
  return { onset: measures[start].onset, duration: endOf(measures[stop]) - measures[start].onset };
}

/**
 * The stretches of a hit that crosses a jump, which its address has as in `stretches=20-24 0-3`.
 * @type {(parameters: URLSearchParams) => Span[]}
 */
export function hitStretches(parameters) {
  const ends = (parameters.get("stretches") ?? "").split(" ").map((pair) => pair.split("-").map(Number));
  return ends.filter(([start, end]) => end > start && end < Infinity).map(([onset, end]) => ({ onset, duration: end - onset }));
}

/**
 * The time of the notes that an address lights, as a search's hit does, up to its first jump.
 * @type {(score: Score, parameters: URLSearchParams) => Span | undefined}
 */
export function litSpan({ notes }, parameters) {
  const [first] = hitStretches(parameters);
  if (first) return first;
  const ids = new Set(parameters.get("lit")?.split(" "));
  const lit = notes.filter(({ id }) => ids.has(id));
  if (!lit.length) return undefined;
  return { onset: lit[0].onset, duration: Math.max(...lit.map(endOf)) - lit[0].onset };
}

/**
 * Where the measure numbers last started again before a time.
 * @type {(score: Score, time: number) => number}
 */
export function movementStart({ measures }, time) {
  const restarts = measures.filter((bar, index) => index && parseInt(bar.number) < parseInt(measures[index - 1].number));
  return restarts.findLast((bar) => bar.onset <= time)?.onset ?? 0;
}

/**
 * The length of a measure's beat, and where its downbeat is or would be before an upbeat.
 * @type {(score: Score, index: number) => {beat: number, downbeat: number}}
 */
function pulse({ measures }, index) {
  const { onset, duration, time } = measures[index];
  const [count, unit] = time.split("/").map(Number);
  const missing = (4 * count) / unit - duration;
  const upbeat = missing > SLACK && (index ? measures[index - 1].duration < missing + SLACK : measures.length > 1);
  return { beat: (count > 3 && count % 3 === 0 ? 12 : 4) / unit, downbeat: upbeat ? onset - missing : onset };
}

/**
 * The times of all beats. An upbeat may begin with part of one.
 * @param {Score} score
 */
export function beatTimes(score) {
  return score.measures.flatMap((bar, index) => {
    const { beat, downbeat } = pulse(score, index);
    const times = [bar.onset];
    for (let time = downbeat; time < endOf(bar) - SLACK; time += beat) if (time > bar.onset + SLACK) times.push(time);
    return times;
  });
}

/**
 * A performance has measures only to count its time by, and they are not shown.
 * @param {Score} score
 */
export const isPerformance = ({ notes }) => typeof notes[0]?.onset_seconds === "number";

/**
 * A time in a performance, such as 1:07.5, at the pace of the last note before it.
 * @type {(score: Score, time: number) => string}
 */
function clockTime({ notes }, time) {
  const note = notes.findLast(({ onset }) => onset < time + SLACK) ?? notes[0];
  const pace = note.duration ? Number(note.duration_seconds) / note.duration : 0;
  const tenths = Math.round(10 * Math.max(Number(note.onset_seconds) + pace * (time - note.onset), 0));
  return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

/** @type {(score: Score, time: number) => string} */
export function placeName(score, time) {
  if (isPerformance(score)) return clockTime(score, time);
  const index = measureIndex(score, time);
  const { beat, downbeat } = pulse(score, index);
  return `m. ${score.measures[index].number}, beat ${Number((1 + (time - downbeat) / beat).toFixed(2))}`;
}

/**
 * Of some times in any order, the nearest after a time, or with a `direction` of -1 before it.
 * @type {(times: number[], time: number, direction: number) => number | undefined}
 */
export function neighbour(times, time, direction) {
  const beyond = times.filter((other) => (other - time) * direction > SLACK);
  return beyond.length ? beyond.reduce((a, b) => ((a - b) * direction < 0 ? a : b)) : undefined;
}
