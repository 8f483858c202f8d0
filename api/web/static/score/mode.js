/** What is known of a modal piece as a whole: its mode, final, system and cleffing, and its voices' ranges. */

import { element } from "../dom.js";
import { capitalized } from "../kinds.js";

/**
 * @typedef {object} Mode
 * @property {string | null} mode
 * @property {string} final
 * @property {string} system
 * @property {string | null} cleffing
 * @property {string | null} clef_set Such as "chiavette".
 * @property {{name: string, lowest: string, highest: string}[]} voices
 */

/** @param {Mode} facts */
export function modeFacts({ mode, final, system, cleffing, clef_set, voices }) {
  const ranges = voices.map(({ name, lowest, highest }) => [name, `${lowest}–${highest}`]);
  const whole = Object.entries({
    Mode: mode && capitalized(mode),
    Final: final,
    System: system,
    Cleffing: clef_set ? `${cleffing} (${clef_set})` : cleffing,
  });
  const terms = [...whole, ...ranges]
    .filter(([, value]) => value)
    .map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, `${value}`)));
  return element("dl", { className: "mode", ariaLabel: "The mode, and the range of each voice" }, ...terms);
}
