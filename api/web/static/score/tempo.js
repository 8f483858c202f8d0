/** The field for the tempo at which a score is played. */

import { get, scorePath } from "../api.js";
import { element } from "../dom.js";
import { drafted } from "../drafts.js";

/** @typedef {{quarters_per_minute: number, source: string, words: string}} Tempo */

const [SLOWEST, PLAIN, FASTEST] = [10, 100, 600];
/** @type {Record<string, string>} */
const SOURCES = {
  metronome: "the score’s metronome mark",
  playback: "as the file has it",
  word: "a usual tempo for it",
  performance: "the performer’s mean tempo",
};

/**
 * Null if the score states none, and undefined if the server does not say.
 * @type {(scoreId: string) => Promise<Tempo | null | undefined>}
 */
export const tempoOf = (scoreId) => get(`${scorePath(scoreId)}/tempo`).catch(() => undefined);

/**
 * For a score that states none. Modal polyphony in its original note values moves in halves.
 * @param {import("../types.js").Score} score
 */
export function plainTempo({ idiom, measures }) {
  const isInHalves = idiom === "modal polyphony" && Number(measures[0].time.split("/")[1]) <= 2;
  return isInHalves ? 2 * PLAIN : PLAIN;
}

/**
 * It offers the score's opening tempo. What she types holds for that score in every view of the tab,
 * and makes its later tempos slower or faster in proportion.
 */
export class TempoField {
  /** As it was last read, while she may be typing another. */
  chosen = PLAIN;
  input = element("input", { type: "number", ariaLabel: "Quarters a minute" });
  source = element("span", { className: "faint source" });
  unit = element("span", { className: "faint", ariaHidden: "true" }, "♩ =");

  /**
   * @param {import("../types.js").Score} score
   * @param {Promise<Tempo | null | undefined>} stated
   * @param {() => void} changed
   */
  constructor(score, stated, changed) {
    Object.assign(this.input, { min: SLOWEST, max: FASTEST, defaultValue: plainTempo(score) });
    drafted(`tempo ${score.id}`, this.input).onchange = changed;
    stated.then((tempo) => {
      const before = this.input.defaultValue;
      if (tempo !== undefined) this.#offer(tempo);
      if (this.input.defaultValue !== before) changed();
    });
  }

  /** Quarters a minute. A tempo that cannot be played is mended in the field. */
  read() {
    const asked = Number(this.input.value) || Number(this.input.defaultValue);
    const tempo = Math.min(Math.max(asked, SLOWEST), FASTEST);
    if (`${tempo}` !== this.input.value) this.input.value = `${tempo}`;
    return (this.chosen = tempo);
  }

  /**
   * The quarters a minute at which a passage is to be played.
   * @param {{quarters_per_minute: number | null}} passage
   */
  of({ quarters_per_minute }) {
    const opening = Number(this.input.defaultValue);
    return ((quarters_per_minute ?? opening) * this.read()) / opening;
  }

  /** @param {Tempo | null} tempo */
  #offer(tempo) {
    const about = tempo ? [tempo.words, SOURCES[tempo.source]] : ["The score states no tempo"];
    this.source.textContent = about.filter(Boolean).join(", ");
    this.input.title = `Quarters a minute: ${this.source.textContent}`;
    // A tempo that she has typed stays.
    if (tempo) this.input.defaultValue = `${tempo.quarters_per_minute}`;
  }
}
