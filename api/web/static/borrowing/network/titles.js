/** The titles beside a network's nodes: as many as have room, in one size at any zoom. */

import { shape } from "../../dom.js";

/** @typedef {{left: number, right: number, top: number, bottom: number}} Area */
/** @typedef {{title: string, x: number, y: number, radius: number}} Spot A node, in pixels. */

const FONT = "11px sans-serif";
const LINE_PIXELS = 13;
const MOST_LETTERS = 38;
const LAST_LETTERS = 14;
const MOST_TRIED = 300;
/** With more titles than one in so many square pixels, they would hide the network. */
const ROOM_PIXELS = 11_000;
/** A smaller node may lie under a title. */
const SPECK_PIXELS = 3.5;

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
ruler.font = FONT;

/** @type {(a: Area, b: Area) => boolean} */
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

/**
 * Words go from the middle, since the end tells a work's movements apart.
 * @param {string} title
 */
function shortened(title) {
  const letters = [...title];
  if (letters.length <= MOST_LETTERS) return title;
  const start = letters.slice(0, MOST_LETTERS - LAST_LETTERS).join("");
  const end = letters.slice(-LAST_LETTERS).join("");
  return `${start.replace(/\s\S*$/, "")} … ${end.replace(/^\S*\s/, "")}`;
}

/**
 * @param {Spot[]} spots Those that come first get their titles first.
 * @param {number} width Of the picture.
 * @param {number} height
 */
export function titlesFor(spots, width, height) {
  const seen = spots.filter(({ x, y }) => x > 0 && x < width && y > 0 && y < height);
  /** @type {Area[]} */
  const taken = seen
    .filter(({ radius }) => radius > SPECK_PIXELS)
    .map(({ x, y, radius }) => ({
      left: x - radius,
      right: x + radius,
      top: y - radius,
      bottom: y + radius,
    }));
  const isFree = (/** @type {Area} */ area) => {
    const isInside = area.left > 0 && area.right < width && area.top > 0 && area.bottom < height;
    return isInside && !taken.some((other) => overlap(area, other));
  };
  const style = `font: ${FONT}; fill: #22201d; stroke: white; stroke-width: 3; stroke-linejoin: round; paint-order: stroke`;
  const titles = shape("g", { style });
  for (const spot of seen.slice(0, MOST_TRIED)) {
    if (titles.childElementCount * ROOM_PIXELS > width * height) break;
    const text = shortened(spot.title);
    const area = areasAround(spot, ruler.measureText(text).width + 4).find(isFree);
    if (!area) continue;
    taken.push(area);
    titles.append(shape("text", { x: area.left + 2, y: area.bottom - 3 }, text));
  }
  return titles;
}

/**
 * To the right, to the left, below and above.
 * @type {(spot: Spot, width: number) => Area[]}
 */
function areasAround({ x, y, radius }, width) {
  const gap = radius + 1;
  const corners = [
    [x + gap, y - LINE_PIXELS / 2],
    [x - gap - width, y - LINE_PIXELS / 2],
    [x - width / 2, y + gap],
    [x - width / 2, y - gap - LINE_PIXELS],
  ];
  return corners.map(([left, top]) => ({ left, top, right: left + width, bottom: top + LINE_PIXELS }));
}
