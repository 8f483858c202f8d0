/** Under the timeline, a row for each motif and one for what has been found. */

import { box, button, keepingFocus } from "../../dom.js";
import { track } from "./parts.js";

/** @type {(desk: import("../desk.js").Desk, panel: import("../panel.js").Panel) => HTMLElement} */
export function motifRows(desk, panel) {
  const rows = box("motif-rows");
  const draw = () => {
    const { drawn, found } = desk.motifs;
    const all = drawn.map((motif) => panel.motif.series(motif));
    const made = [...all, ...(found ? [panel.hits.series()] : [])].map((series) => row(desk, series));
    keepingFocus(rows, () => rows.replaceChildren(...made));
  };
  desk.addEventListener("drawn", draw);
  desk.addEventListener("motifs", draw);
  draw();
  return rows;
}

/** @type {(desk: import("../desk.js").Desk, series: import("./parts.js").Series) => HTMLElement} */
function row(desk, series) {
  const { name, colour, all, show } = series;
  const first = button(name, () => show(all[0]), "quiet");
  Object.assign(first, { title: name, ariaLabel: `${name} on the timeline`, disabled: !all.length });
  const made = box("motif-row", first, track(desk, series, desk.notation.pages > 1));
  made.style.setProperty("--motif", colour);
  return made;
}
