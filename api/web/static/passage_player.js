/** A button that plays some notes of a passage, and colours them as they sound. */

import { button } from "./dom.js";
import { mark } from "./engraved.js";
import { Playback, TICK_MILLISECONDS } from "./score/playback.js";

/**
 * @typedef {object} Music
 * @property {import("./types.js").Note[]} notes In the order of their onsets.
 * @property {import("./types.js").Span} span
 * @property {number} tempo Quarters a minute.
 * @property {Element} sheet Where the notes are engraved.
 */

/**
 * It is pressed while it plays. Pressing it again stops the music, as do any other music and
 * the button's leaving the page.
 * @param {string} text
 * @param {() => Music} chosen Is asked at each start.
 */
export function playButton(text, chosen, className = "") {
  /** @type {Playback | undefined} */
  let latest;
  const start = () => {
    const { notes, span, tempo, sheet } = chosen();
    const playback = (latest = new Playback(notes, span, tempo));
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
