/** The notes of one line between two of them, so that she need not select each. */

import { endOf, holds, SLACK } from "../places.js";

/** @typedef {import("../../types.js").Note} Note */
/** @typedef {import("../desk.js").Desk} Desk */

/** In a piano roll nothing tells the hands apart but that a line seldom leaps by more. */
const WIDEST_LEAP = 12;
/** The share of a played note that may sound on under the next. */
const LEGATO = 0.5;

/**
 * What is the same for the notes of one voice. MIDI has no staves but those that it is drawn on.
 * @type {(desk: Desk, notes: Note[]) => (note: Note) => string}
 */
function voicesOf({ sheet }, notes) {
  const staves = new Map();
  for (const measure of sheet.querySelectorAll(".measure")) {
    for (const [index, staff] of measure.querySelectorAll(".staff").entries()) {
      for (const { id } of staff.querySelectorAll(".note")) staves.set(id, index);
    }
  }
  const areDrawn = notes.every(({ id }) => staves.has(id));
  return ({ id, part, staff, voice }) => [part, staff, voice, areDrawn && staves.get(id)].join();
}

/**
 * One note of each chord, in the voices of the two: the highest if they both are, and else the nearest.
 * @type {(desk: Desk, one: Note, other: Note) => Note[]}
 */
export function lineBetween(desk, one, other) {
  if (one === other) return [one];
  const [from, to] = [one, other].sort((a, b) => a.onset - b.onset || a.duration - b.duration);
  const voiceOf = voicesOf(desk, [from, to]);
  const voices = [voiceOf(from), voiceOf(to)];
  const during = desk.score.notes.filter(
    ({ onset }) => onset > from.onset - SLACK && onset < to.onset + SLACK,
  );
  const own = during.filter((note) => note.duration && voices.includes(voiceOf(note)));
  const chords = Map.groupBy(own, (note) => note.onset);
  const isTop = (/** @type {Note} */ note) =>
    (chords.get(note.onset) ?? []).every(({ midi }) => midi <= note.midi);
  const followsTop = isTop(from) && isTop(to);
  const line = [from];
  for (const [onset, chord] of chords) {
    const last = line[line.length - 1];
    const isPlayed = typeof last.onset_seconds === "number";
    const isFree = onset > endOf(last) - (isPlayed ? LEGATO * last.duration : SLACK);
    const leap = (/** @type {Note} */ note) => Math.abs(note.midi - last.midi);
    const [next] = chord.toSorted((a, b) => (followsTop ? b.midi - a.midi : leap(a) - leap(b)));
    const isOtherHand = isPlayed && leap(next) > WIDEST_LEAP;
    if (isFree && !isOtherHand && onset < to.onset - SLACK) line.push(next);
  }
  return [...line, to];
}

/**
 * The line of a range: in the voice of a note that she has pointed at, or else of its highest note.
 * @type {(desk: Desk, span: import("../../types.js").Span, pointed?: Note) => Note[]}
 */
export function lineIn(desk, span, pointed) {
  const within = desk.score.notes.filter((note) => note.duration && holds(span, note.onset));
  if (!within.length) return [];
  const guide =
    within.find(({ id }) => id === pointed?.id) ?? within.reduce((a, b) => (b.midi > a.midi ? b : a));
  const voiceOf = voicesOf(desk, within);
  const own = within.filter((note) => voiceOf(note) === voiceOf(guide));
  // The notes of a chord are listed from its lowest.
  const first = own.findLast(({ onset }) => onset === own[0].onset) ?? guide;
  return lineBetween(desk, first, own[own.length - 1]);
}
