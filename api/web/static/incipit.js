/** A few notes of a score in notation, by themselves. */

import { failure } from "./answers.js";
import { get, scorePath } from "./api.js";
import { box, element } from "./dom.js";
import { parseSvg } from "./engraved.js";

/** For each of the tenths of a millimetre in which the server draws. */
const PIXELS = 0.3;
const KEPT = 300;

/** @type {Map<string, string>} The latest drawings, so that a list is made anew without flicker. */
const drawings = new Map();

/**
 * The notes as a picture, which is engraved when it comes into view.
 * @param {string} scoreId
 * @param {string[]} notes Their ids.
 * @param {string} [inWords] For those who cannot see it.
 */
export function incipit(scoreId, notes, inWords = "The notes") {
  const asked = { notes: notes.join(" ") };
  const key = `${scoreId} ${asked.notes}`;
  const place = box("incipit");
  const engrave = async () => {
    try {
      const svg = drawings.get(key) ?? (await get(`${scorePath(scoreId)}/incipit`, asked)).svg;
      if (drawings.size >= KEPT) drawings.clear();
      drawings.set(key, svg);
      place.replaceChildren(picture(svg, inWords));
    } catch (error) {
      place.replaceChildren(failure(error, engrave));
    }
  };
  const watcher = new IntersectionObserver(
    (entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      watcher.disconnect();
      engrave();
    },
    { rootMargin: "400px" },
  );
  if (drawings.has(key)) engrave();
  else watcher.observe(place);
  return place;
}

/**
 * As an image, its notes are not taken for those of the score beside it.
 * @type {(svg: string, alt: string) => HTMLElement}
 */
function picture(svg, alt) {
  const size = parseSvg(svg).getAttribute("viewBox")?.split(" ").slice(2) ?? [];
  const [width, height] = size.map((length) => Math.round(PIXELS * Number(length)));
  return element("img", { src: `data:image/svg+xml,${encodeURIComponent(svg)}`, alt, width, height });
}
