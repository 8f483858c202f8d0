/** Passages that are engraved at once, for pages that are printed or worked through. */

import { failure } from "./answers.js";
import { get, scorePath } from "./api.js";
import { counted, faint } from "./dom.js";
import { mark, parseSvg } from "./engraved.js";

/** One at a time and from the top, so that a page of them does not hold up all other requests. */
let queue = Promise.resolve();

/**
 * Draw a passage into a sheet, with some notes lit. An error is shown in its place.
 * The sheet's `data-state` then tells which labels it has.
 * @param {HTMLElement} sheet It must be on the page by the next task, or it is passed over.
 * @param {string} scoreId
 * @param {Record<string, any>} parameters Of the excerpt.
 * @param {string[]} notes
 */
export function engraveInto(sheet, scoreId, parameters, notes = []) {
  const engrave = async () => {
    if (!sheet.isConnected) return;
    try {
      const { svg, measures_left_out, state } = await get(`${scorePath(scoreId)}/excerpt`, parameters);
      sheet.replaceChildren(parseSvg(svg));
      sheet.dataset.state = state;
      if (measures_left_out) sheet.append(faint(`${counted(measures_left_out, "more measure")} in the score and in the downloads.`));
      mark(sheet, notes, "lit");
    } catch (error) {
      sheet.replaceChildren(failure(error, engrave));
    }
  };
  queue = queue.then(engrave);
  return queue;
}
