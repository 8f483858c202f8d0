/** Under the timeline, a row for each motif and one for what has been found. A click goes to the nearest. */

import { box, button, element, keepingFocus } from "../../dom.js";
import { placeOnTimeline } from "../timeline.js";
import { shortName } from "./words.js";

/** @typedef {import("./state.js").Appearance} Appearance */
/** @typedef {import("../desk.js").Desk} Desk */

/** @type {(desk: Desk, panel: import("../panel.js").Panel) => HTMLElement} */
export function motifRows(desk, panel) {
  const rows = box("motif-rows");
  const draw = () => {
    const { drawn, chosen, found } = desk.motifs;
    const made = drawn.map(({ name, colour, occurrences }) => {
      const own = row(desk, name, occurrences, chosen?.occurrence, (item) => panel.motif.show(item));
      own.style.setProperty("--motif", colour);
      return own;
    });
    if (found) {
      made.push(row(desk, "Found", found.hits, found.current, (hit) => panel.hits.show(hit)));
      made.at(-1)?.classList.add("hit");
    }
    keepingFocus(rows, () => rows.replaceChildren(...made));
  };
  desk.addEventListener("drawn", draw);
  desk.addEventListener("motifs", draw);
  draw();
  return rows;
}

/**
 * @template {Appearance} Shown
 * @param {Desk} desk
 * @param {string} name
 * @param {Shown[]} appearances
 * @param {Appearance | undefined} current
 * @param {(appearance: Shown) => void} show
 */
function row(desk, name, appearances, current, show) {
  const marks = appearances.map((one) => {
    const className = one === current ? "appearance current" : "appearance";
    return placeOnTimeline(desk, element("span", { className, title: shortName(desk.score, one) }), one);
  });
  const here = placeOnTimeline(desk, element("span", { className: "page" }), desk.page);
  const track = box("track", here, ...marks);
  track.onclick = ({ clientX }) => {
    const distances = marks.map((mark) => {
      const { left, right } = mark.getBoundingClientRect();
      return Math.abs((left + right) / 2 - clientX);
    });
    if (marks.length) show(appearances[distances.indexOf(Math.min(...distances))]);
  };
  const first = button(name, () => show(appearances[0]), "quiet");
  Object.assign(first, { title: name, ariaLabel: `${name} on the timeline`, disabled: !marks.length });
  return box("motif-row", first, track);
}
