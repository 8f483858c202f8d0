/** The motifs beside the score, in notation and by rank. */

import { box, button, counted, element, faint, keepingFocus } from "../../dom.js";
import { startModel } from "../../run_model.js";
import { countingLayer, isPredicted } from "../origins.js";
import { FOLLOWING } from "../saving.js";
import { hearButton, notation } from "./parts.js";
import { OPEN } from "./state.js";
import { times } from "./words.js";

/** @typedef {import("../desk.js").Desk} Desk */
/** @typedef {import("../panel.js").Panel} Panel */
/** @typedef {import("./state.js").Motif} Motif */

const COMING = "The motifs are coming…";
const IN_BACKLOG = "The motifs are coming when it is this score’s turn.";
const NOT_SOUGHT = "No model has looked for them yet.";

/** @type {(desk: Desk, panel: Panel) => HTMLElement} */
export function motifList(desk, panel) {
  const { motifs } = desk;
  const tick = element("input", { type: "checkbox", checked: motifs.areColoured });
  tick.onchange = () => (motifs.areColoured = tick.checked);
  const colouring = element("label", { className: "tick" }, tick, "Highlight");
  const body = box("tools");
  let shown = "";
  const update = () => {
    const lines = motifs.open.map((motif) => [
      motif.name,
      motif.colour,
      motif.occurrences[0].notes,
      count(motif),
    ]);
    const state = JSON.stringify([lines, motifs.all.length, !motifs.all.length && whyNone(desk)]);
    if (state !== shown) keepingFocus(body, () => body.replaceChildren(...content(desk, panel)));
    shown = state;
    colouring.hidden = !motifs.all.length;
    for (const [index, line] of body.querySelectorAll("button.motif").entries()) {
      line.ariaCurrent = `${motifs.isChosen(motifs.open[index])}`;
    }
  };
  for (const name of ["drawn", "motifs", "status"]) desk.addEventListener(name, update);
  update();
  const select = button("Select notes", () => panel.picker.start(), "quiet");
  select.title = "To find them in the piece or the library, or to make a motif of them";
  const heading = box("heading", element("h3", {}, "Motifs"), select, colouring);
  return element("section", { className: "card motifs", ariaLabel: "Motifs" }, heading, body);
}

/** @type {(desk: Desk, panel: Panel) => HTMLElement[]} */
function content(desk, panel) {
  const { all, open } = desk.motifs;
  if (!all.length) return [withoutMotifs(desk)];
  const isWhole = desk.parameters.get("motifs") === "all" && all.length > OPEN;
  const toggle = () => {
    desk.choose("motifs", isWhole ? "" : "all");
    desk.tell("motifs");
  };
  const text = isWhole ? "Only the first five" : counted(all.length - open.length, "more motif");
  const more = Object.assign(button(text, toggle, "quiet"), { id: "more-motifs" });
  const list = element("ol", {}, ...open.map((motif) => line(desk, panel, motif)));
  return isWhole || open.length < all.length ? [list, more] : [list];
}

/** @type {(desk: Desk, panel: Panel, motif: Motif) => HTMLElement} */
function line(desk, panel, motif) {
  const { name, colour, occurrences } = motif;
  const opener = button("", () => panel.motif.showNamed(name), "motif");
  opener.append(
    element("span", { className: "name" }, name),
    element("span", { className: "faint" }, count(motif)),
    notation(desk, occurrences[0].notes),
  );
  opener.ariaLabel = `Motif ${name}, ${count(motif)}`;
  const made = element("li", {}, opener, hearButton(desk, occurrences[0].notes, `Hear motif ${name}`));
  made.style.setProperty("--motif", colour);
  return made;
}

/**
 * Such as "14 times, 3 confirmed".
 * @param {Motif} motif
 */
function count({ occurrences }) {
  const decided = occurrences.filter((item) => !isPredicted(item)).length;
  if (!decided) return `${times(occurrences.length)}, predicted`;
  return `${times(occurrences.length)}, ${decided < occurrences.length ? `${decided} ` : ""}confirmed`;
}

/** @param {Desk} desk */
function whyNone({ score, saver, renewing, parameters }) {
  const layer = countingLayer(score, "motifs");
  if (parameters.has("as_of")) return "There were none among these labels.";
  if (layer)
    return layer.source === "model" ? "The model has found none in this score." : "There are none left.";
  if (saver.guiding > 0 && saver.doing !== FOLLOWING) return COMING;
  return renewing.includes("motifs") ? IN_BACKLOG : NOT_SOUGHT;
}

/** @param {Desk} desk */
function withoutMotifs(desk) {
  const reason = whyNone(desk);
  const mayAsk = desk.editable && [IN_BACKLOG, NOT_SOUGHT].includes(reason);
  const run = async () => desk.saver.follow(await startModel("motifs", { score_ids: [desk.id] }), COMING);
  const offer = mayAsk ? [" ", button("Look now", run, "quiet")] : [];
  return Object.assign(faint(reason, ...offer), { role: "status" });
}
