/** Passages of a score as they sound, one after the other, in a plain synthesised tone. */

import { endOf, holds, SLACK } from "./places.js";
import { cut, leadsInto } from "./ways.js";

/** @typedef {import("../types.js").Note} Note */
/** @typedef {import("../types.js").Span & {tempo: number}} Timed The tempo is in quarters a minute. */

/** How often a player is to call `advance`. */
export const TICK_MILLISECONDS = 50;
const LEAD_SECONDS = 0.1;
/** Notes are handed over so long before they sound that drawing the next page leaves no gap. */
const AHEAD_SECONDS = 1.5;
const RELEASE_SECONDS = 0.3;

/**
 * It starts when it is made, stops the one before it, and goes on for as long as `advance` is called.
 * @template {Timed} [Passage=Timed]
 */
export class Playback {
  /** @type {Playback<any> | undefined} */
  static #latest;
  #isStopped = false;
  #audio = new AudioContext();
  #output = new DynamicsCompressorNode(this.#audio);
  #notes;
  #passages;
  #ties;
  /** The seconds at which each passage starts, and at which the last one ends. */
  #starts = [0];
  /** How many passages have given their notes to those that wait. */
  #taken = 0;
  /** @type {{note: Note, place: number, start: number, end: number}[]} Each is cut to its passage. */
  #waiting = [];
  /** @type {{note: Note, start: number, end: number}[]} Handed over to the audio, and not yet ended. */
  #started = [];
  /** @type {Set<string>} The passages and ids of the notes that only go on from the passage before. */
  #held = new Set();

  /**
   * @param {Note[]} notes By their onsets. Those that reach over a jump, the start or the end are cut there.
   * @param {Passage[]} passages At least one.
   * @param {[string, string][]} ties The ids of notes that are held as one across a jump.
   */
  constructor(notes, passages, ties = []) {
    Playback.#latest?.stop();
    Playback.#latest = this;
    this.#notes = notes;
    this.#passages = passages;
    this.#ties = ties;
    passages.forEach((passage, place) => this.#starts.push(this.#secondsAt(place, endOf(passage))));
    this.#output.connect(this.#audio.destination);
  }

  /** What is left to play. It starts at the time in the score that is heard now, or was last. */
  get ahead() {
    const now = this.#now;
    const place = this.#passages.findLastIndex((_, index) => this.#starts[index] <= now);
    const passage = this.#passages[place];
    const time = passage.onset + ((now - this.#starts[place]) * passage.tempo) / 60;
    return [cut(passage, Math.min(time, endOf(passage) - 2 * SLACK)), ...this.#passages.slice(place + 1)];
  }

  get hasEnded() {
    return this.#isStopped || this.#now >= this.#starts[this.#passages.length];
  }

  /** Hand over the notes that are due soon. Returns those that sound now. */
  advance() {
    if (this.#isStopped) return [];
    const now = this.#now;
    const horizon = now + AHEAD_SECONDS;
    while (this.#taken < this.#passages.length && this.#starts[this.#taken] < horizon)
      this.#take(this.#taken++);
    while (this.#waiting.length && this.#waiting[0].start < horizon) {
      const [due] = this.#waiting.splice(0, 1);
      const isHeld = this.#held.delete(`${due.place} ${due.note.id}`);
      if (!isHeld) this.#sound(due.note, due.start, this.#hold(due.note, due.place));
      this.#started.push(due);
    }
    this.#started = this.#started.filter(({ end }) => end > now);
    return this.#started.filter(({ start }) => start <= now).map(({ note }) => note);
  }

  /** At its end, the last chord may die away. */
  stop() {
    if (this.#isStopped) return;
    if (this.hasEnded) setTimeout(() => this.#audio.close(), 1000 * RELEASE_SECONDS);
    else this.#audio.close();
    this.#isStopped = true;
  }

  /** The seconds that have been heard. */
  get #now() {
    return Math.max(this.#audio.currentTime - LEAD_SECONDS, 0);
  }

  /** @type {(place: number, time: number) => number} */
  #secondsAt(place, time) {
    const { onset, duration, tempo } = this.#passages[place];
    return this.#starts[place] + (Math.min(Math.max(time - onset, 0), duration) * 60) / tempo;
  }

  /** @param {number} place */
  #take(place) {
    const passage = this.#passages[place];
    for (const note of this.#notes) {
      if (!holds(passage, note.onset) && !holds(note, passage.onset)) continue;
      const [start, end] = [note.onset, endOf(note)].map((time) => this.#secondsAt(place, time));
      this.#waiting.push({ note, place, start, end });
    }
  }

  /**
   * Hold a note into the passages that it goes on in. Returns the seconds at which it ends.
   * @type {(note: Note, place: number) => number}
   */
  #hold(note, place) {
    const next = this.#goesOnAs(note, place);
    if (!next) return this.#secondsAt(place, endOf(note));
    this.#held.add(`${place + 1} ${next.id}`);
    return this.#hold(next, place + 1);
  }

  /** @type {(note: Note, place: number) => Note | undefined} */
  #goesOnAs(note, place) {
    const [passage, next] = this.#passages.slice(place, place + 2);
    if (!next || !holds(note, endOf(passage) - 2 * SLACK)) return undefined;
    if (leadsInto(passage, next)) return holds(note, next.onset) ? note : undefined;
    const tied = this.#ties.filter(([first]) => first === note.id).map(([, second]) => second);
    return this.#notes.find((other) => tied.includes(other.id) && holds(other, next.onset));
  }

  /** @type {(note: Note, from: number, until: number) => void} */
  #sound(note, from, until) {
    const [start, end] = [LEAD_SECONDS + from, LEAD_SECONDS + until];
    const frequency = 440 * 2 ** ((note.midi - 69) / 12);
    const tone = new OscillatorNode(this.#audio, { type: "triangle", frequency });
    const level = new GainNode(this.#audio, { gain: 0 });
    level.gain.setTargetAtTime(0.16, start, 0.004);
    level.gain.setTargetAtTime(0.04, start + 0.03, 0.5);
    level.gain.setTargetAtTime(0, Math.max(end, start + 0.06), 0.03);
    tone.connect(level).connect(this.#output);
    tone.start(start);
    tone.stop(end + RELEASE_SECONDS);
  }
}
