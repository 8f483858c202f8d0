/** A stretch of a score as it sounds, in a plain synthesised tone. */

import { endOf, holds, SLACK } from "./places.js";

/** @typedef {import("../types.js").Note} Note */

/** How often a player is to call `advance`. */
export const TICK_MILLISECONDS = 50;
const LEAD_SECONDS = 0.1;
/** Notes are handed over so long before they sound that drawing the next page leaves no gap. */
const AHEAD_SECONDS = 1.5;
const RELEASE_SECONDS = 0.3;

/** It starts when it is made, stops the one before it, and goes on for as long as `advance` is called. */
export class Playback {
  /** @type {Playback | undefined} */
  static #latest;
  #isStopped = false;
  #audio = new AudioContext();
  #output = new DynamicsCompressorNode(this.#audio);
  /** @type {Note[]} Handed over to the audio, and not yet ended. */
  #started = [];
  #waiting;
  #secondsPerQuarter;

  /**
   * @param {Note[]} notes Those that reach into the span or out of it are cut to it.
   * @param {import("../types.js").Span} span
   * @param {number} quartersPerMinute
   */
  constructor(notes, span, quartersPerMinute) {
    Playback.#latest?.stop();
    Playback.#latest = this;
    this.span = span;
    this.#secondsPerQuarter = 60 / quartersPerMinute;
    this.#waiting = notes.filter((note) => holds(span, note.onset) || holds(note, span.onset));
    this.#output.connect(this.#audio.destination);
  }

  /** The time in the score that is heard now. */
  get time() {
    const seconds = Math.max(this.#audio.currentTime - LEAD_SECONDS, 0);
    return this.span.onset + seconds / this.#secondsPerQuarter;
  }

  get hasEnded() {
    return this.#isStopped || this.time > endOf(this.span) - SLACK;
  }

  /** Hand over the notes that are due soon. Returns those that sound now. */
  advance() {
    if (this.#isStopped) return [];
    const now = this.time;
    const horizon = now + AHEAD_SECONDS / this.#secondsPerQuarter;
    while (this.#waiting.length && this.#waiting[0].onset < horizon) {
      const note = /** @type {Note} */ (this.#waiting.shift());
      this.#sound(note);
      this.#started.push(note);
    }
    this.#started = this.#started.filter((note) => endOf(note) > now);
    return this.#started.filter((note) => holds(note, now));
  }

  /** At its end, the last chord may die away. */
  stop() {
    if (this.#isStopped) return;
    if (this.hasEnded) setTimeout(() => this.#audio.close(), 1000 * RELEASE_SECONDS);
    else this.#audio.close();
    this.#isStopped = true;
  }

  /** @param {Note} note */
  #sound(note) {
    const { span } = this;
    const [start, end] = [Math.max(note.onset, span.onset), Math.min(endOf(note), endOf(span))].map(
      (time) => LEAD_SECONDS + (time - span.onset) * this.#secondsPerQuarter,
    );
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
