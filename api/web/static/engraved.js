/** Engraved music on the page. */

import { scoreLink } from "./address.js";
import { failure } from "./answers.js";
import { get, scorePath } from "./api.js";
import { box, counted, element, faint } from "./dom.js";

/** @param {string} text Verovio's SVG, in which the score's own words are escaped. */
export const parseSvg = (text) => new DOMParser().parseFromString(text, "image/svg+xml").documentElement;

/** The width to engrave at, so that staves have about one size in any window. */
export function engravingWidth(pixels = document.querySelector("main")?.clientWidth ?? 1000) {
  return `${Math.max(Math.round(pixels / 100) * 250, 1200)}`;
}

/**
 * A note's heads: its first, and those that are tied to it.
 * @type {(sheet: Element, id: string) => Element[]}
 */
export const headsOf = (sheet, id) =>
  /^n\d+$/.test(id) ? [...sheet.querySelectorAll(`[id="${id}"], [id^="${id}-t"]`)] : [];

/** @type {(sheet: Element, ids: string[], className: string) => void} */
export function mark(sheet, ids, className) {
  for (const old of sheet.querySelectorAll(`.${className}`)) old.classList.remove(className);
  for (const id of ids) for (const head of headsOf(sheet, id)) head.classList.add(className);
}

/**
 * A card with a passage, which is engraved when it comes into view.
 * @param {{score_id: string, title: string, composer: string | null, onset: number, duration?: number, notes?: string[]}} place
 * @param {string} measures
 * @param {string} facts
 * @param {Record<string, string>} options Of the excerpt.
 * @param {Record<string, string>} linked More parameters for the score's view.
 */
export function excerptCard(place, measures, facts, options = {}, linked = {}) {
  const { score_id, onset, duration = 0, notes = [] } = place;
  const sheet = box("excerpt");
  const engrave = async () => {
    const span = { onset: `${onset}`, duration: `${duration}`, width: engravingWidth(sheet.clientWidth * 1.15) };
    try {
      const { svg, measures_left_out } = await get(`${scorePath(score_id)}/excerpt`, { ...span, ...options });
      sheet.replaceChildren(parseSvg(svg));
      if (measures_left_out) sheet.append(faint(`${counted(measures_left_out, "more measure")} in the score.`));
      mark(sheet, notes, "lit");
    } catch (error) {
      sheet.replaceChildren(failure(error, engrave));
    }
  };
  const watcher = new IntersectionObserver(
    ([entry]) => {
      if (!entry.isIntersecting) return;
      watcher.disconnect();
      engrave();
    },
    { rootMargin: "400px" },
  );
  watcher.observe(sheet);
  const lit = notes.join(" ");
  const link = scoreLink(score_id, `${place.title}, ${measures}`, { at: onset, lit, ...linked });
  const about = element("span", { className: "faint" }, [place.composer, facts].filter(Boolean).join(" · "));
  return element("article", { className: "card" }, element("h3", {}, link), about, sheet);
}
