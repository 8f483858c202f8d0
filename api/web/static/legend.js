/** What the colours of the lines between notes mean. */

import { box, element, shape } from "./dom.js";

/** @type {Record<string, string>} */
const MEANINGS = {
  ONSET: "notes that start together",
  DURING: "a note, and one that enters while it sounds",
  FOLLOWS: "a note, and one that starts where it ends",
  SILENCE: "a note, and the next to enter some time after its end",
};

/**
 * A stroke in each relation's colour, with what it joins.
 * @param {string[]} types
 */
export function relationLegend(types) {
  const rows = Object.entries(MEANINGS)
    .filter(([type]) => types.includes(type))
    .map(([type, meaning]) => {
      const line = shape("path", { d: "M0 50H340", class: type, stroke: "currentColor", "stroke-width": 36 });
      const stroke = shape(
        "svg",
        { width: 28, height: 9, viewBox: "0 0 340 100", "aria-hidden": "true" },
        line,
      );
      return element("div", {}, stroke, ` ${meaning}`);
    });
  return box("legend faint", ...rows);
}
