/** A button that plays some notes of a passage, and colours them as they sound. */

import { get, scorePath } from "./api.js";
import { button } from "./dom.js";
import { mark } from "./engraved.js";
import { Playback, TICK_MILLISECONDS } from "./score/playback.js";
import { plainTempo, tempoOf } from "./score/tempo.js";
import { waysOf } from "./score/ways.js";

/**
 * @typedef {object} Music
 * @property {import("./types.js").Note[]} notes In the order of their onsets.
 * @property {import("./score/playback.js").Timed[]} passages
 * @property {[string, string][]} [ties] The ids of notes that are held as one across a jump.
 * @property {Element} sheet Where the notes are engraved.
 */

/**
 * It is pressed while it plays. Pressing it again stops the music, as do any other music and
 * the button's leaving the page.
 * @param {string} text
 * @param {() => Music | Promise<Music>} chosen Is asked at each start.
 */
export function playButton(text, chosen, className = "") {
  /** @type {Playback | undefined} */
  let latest;
  const start = async () => {
    const { notes, passages, ties, sheet } = await chosen();
    const playback = (latest = new Playback(notes, passages, ties));
    made.ariaPressed = "true";
    const timer = setInterval(() => {
      if (playback.hasEnded || !made.isConnected) playback.stop();
      const heard = playback.hasEnded ? [] : playback.advance().map((note) => note.id);
      mark(sheet, heard, "playing");
      if (!playback.hasEnded) return;
      clearInterval(timer);
      if (latest === playback) made.ariaPressed = "false";
    }, TICK_MILLISECONDS);
  };
  const made = button(
    text,
    () => (latest && !latest.hasEnded ? latest.stop() : start()),
    `play ${className}`,
  );
  made.ariaPressed = "false";
  return made;
}

/**
 * It plays a search's hit, one stretch after the other, at the score's own tempo.
 * @type {(scoreId: string, stretches: import("./types.js").Span[], sheet: Element) => HTMLElement}
 */
export function hitButton(scoreId, stretches, sheet) {
  const music = async () => {
    // One small analysis is asked for, since the document would else have them all.
    const document = get(scorePath(scoreId), { task: "keys" });
    const [score, stated, ways] = await Promise.all([document, tempoOf(scoreId), waysOf(scoreId)]);
    const opening = stated?.quarters_per_minute ?? plainTempo(score);
    const passages = stretches
      .flatMap((span) => ways.straight(span))
      .map((passage) => ({ ...passage, tempo: passage.quarters_per_minute ?? opening }));
    return { notes: score.notes, passages, ties: ways.ties, sheet };
  };
  return playButton("Play", music, "quiet");
}
