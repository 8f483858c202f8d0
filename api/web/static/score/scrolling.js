/** Which systems are in the window, and scrolling others into it. */

/** @typedef {import("./desk.js").Desk} Desk */
/** @typedef {import("./geometry.js").System} System */

/** Room for the tags above a system. */
const MARGIN_PIXELS = 20;

/**
 * What scrolls the music, and the part of the window that no bar or panel takes from it.
 * @param {Desk} desk
 */
function opening({ frame }) {
  const stand = /** @type {HTMLElement} */ (frame.parentElement);
  const bars = [...document.querySelectorAll(".player, .cited")];
  const top = bars.reduce((sum, bar) => sum + bar.getBoundingClientRect().height, 0);
  if (getComputedStyle(stand).overflowY !== "auto") return { scroller: window, top, bottom: innerHeight };
  return { scroller: stand, top, bottom: stand.getBoundingClientRect().bottom };
}

/**
 * The pixels by which some systems start below the opening's top, and end above its bottom.
 * @type {(desk: Desk, systems: System[]) => {above: number, below: number, height: number}}
 */
function roomAround(desk, systems) {
  const { top, bottom } = opening(desk);
  const corner = desk.frame.getBoundingClientRect().top;
  return {
    above: corner + systems[0].whole.top - top,
    below: bottom - corner - systems[systems.length - 1].whole.bottom,
    height: bottom - top,
  };
}

/**
 * Whether a system is in the window, or fills at least half of it.
 * @type {(desk: Desk, system: System) => boolean}
 */
export function isInView(desk, system) {
  const { above, below, height } = roomAround(desk, [system]);
  return (above > -1 && below > -1) || Math.max(above, 0) + Math.max(below, 0) < height / 2;
}

/**
 * Unless all of some systems are in the window, scroll the first to its top, or them all to its middle.
 * @type {(desk: Desk, systems: System[], options?: {centred?: boolean, smooth?: boolean}) => void}
 */
export function reveal(desk, systems, { centred = false, smooth = false } = {}) {
  if (!systems.length) return;
  const { above, below } = roomAround(desk, systems);
  if (above >= 0 && below >= 0) return;
  const spare = roomAround(desk, systems.slice(0, 1));
  const margin = Math.max(Math.min(MARGIN_PIXELS, spare.above + spare.below), 0);
  const top = above - Math.max(margin, centred ? (above + below) / 2 : 0);
  const glides = smooth && !matchMedia("(prefers-reduced-motion)").matches;
  opening(desk).scroller.scrollBy({ top, behavior: glides ? "smooth" : "instant" });
}

/**
 * Scroll until the panel beside the music has its fixed place in the window, so that its buttons stay
 * under the pointer while they move the music.
 * @param {Desk} desk
 */
export function dockPanel(desk) {
  const { scroller, top } = opening(desk);
  const below = /** @type {HTMLElement} */ (desk.frame.parentElement).getBoundingClientRect().top - top;
  if (scroller === window && below > 0) scrollBy({ top: below, behavior: "instant" });
}
