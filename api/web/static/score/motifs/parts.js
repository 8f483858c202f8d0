/** What the list and the panels share: notes to read and hear, and the steps from place to place. */

import { box, button, element } from "../../dom.js";
import { incipit } from "../../incipit.js";
import { playButton } from "../../passage_player.js";
import { endOf } from "../places.js";
import { placeOnTimeline } from "../course.js";
import { noteNames, notesNamed, shortName } from "./words.js";

/** @typedef {import("../desk.js").Desk} Desk */
/** @typedef {import("./state.js").Appearance} Appearance */
/**
 * @typedef {object} Series A motif's occurrences, or the hits of a search.
 * @property {string} name
 * @property {string} colour
 * @property {Appearance[]} all In the order of time.
 * @property {Appearance} [current] The one that the panel shows.
 * @property {(appearance: any) => void} show
 */

/** @type {(desk: Desk, ids: string[]) => HTMLElement} */
export const notation = (desk, ids) => incipit(desk.id, ids, noteNames(desk.score, ids));

/**
 * It plays these notes alone.
 * @type {(desk: Desk, ids: string[], ariaLabel?: string) => HTMLElement}
 */
export function hearButton(desk, ids, ariaLabel = "Hear these notes") {
  const music = () => {
    const notes = notesNamed(desk.score, ids).sort((a, b) => a.onset - b.onset);
    const span = { onset: notes[0].onset, duration: Math.max(...notes.map(endOf)) - notes[0].onset };
    return { notes, passages: [{ ...span, tempo: desk.readTempo(span.onset) }], sheet: desk.frame };
  };
  return Object.assign(playButton("", music, "hear"), { ariaLabel, title: ariaLabel });
}

/** @type {(desk: Desk, ids: string[]) => HTMLElement} */
export const quoted = (desk, ids) => box("quoted", notation(desk, ids), hearButton(desk, ids));

/**
 * Where in the piece they lie. A click goes to the nearest.
 * @type {(desk: Desk, series: Series, withPage?: boolean) => HTMLElement}
 */
export function track(desk, { colour, all, current, show }, withPage = false) {
  const marks = all.map((one) => {
    const className = one === current ? "appearance current" : "appearance";
    return placeOnTimeline(desk, element("span", { className, title: shortName(desk.score, one) }), one);
  });
  const made = box("track", ...marks.flat());
  if (withPage) made.prepend(...placeOnTimeline(desk, element("span", { className: "page" }), desk.page));
  made.style.setProperty("--motif", colour);
  made.onclick = ({ clientX }) => {
    const distance = (/** @type {HTMLElement} */ mark) => {
      const { left, right } = mark.getBoundingClientRect();
      return Math.abs((left + right) / 2 - clientX);
    };
    const distances = marks.map((copies) => Math.min(...copies.map(distance)));
    if (marks.length) show(all[distances.indexOf(Math.min(...distances))]);
  };
  return made;
}

/**
 * Back, on, and a list of all places, above their track. After the last comes the first.
 * @type {(desk: Desk, noun: string, series: Series) => HTMLElement[]}
 */
export function stepper(desk, noun, series) {
  const { all, current, show } = series;
  const position = all.findIndex((one) => one === current);
  /** @type {(sign: string, name: string, step: number) => HTMLElement} */
  const stepButton = (sign, name, step) => {
    const made = button(sign, () => show(all[(position + step + all.length) % all.length]), "repeats");
    made.ariaLabel = made.title = `${name} ${noun}`;
    return Object.assign(made, { id: `step-${name}`, disabled: all.length < 2 });
  };
  const options = all.map((one, index) => {
    const text = `${index + 1} of ${all.length}: ${shortName(desk.score, one)}`;
    return element("option", { selected: one === current }, text);
  });
  const places = element("select", { id: "step-places", ariaLabel: `Which ${noun}` }, ...options);
  places.onchange = () => show(all[places.selectedIndex]);
  return [
    box("stepper", stepButton("‹", "Previous", -1), places, stepButton("›", "Next", 1)),
    track(desk, series),
  ];
}

/**
 * A choice among motifs. Its first line, `none`, chooses none of them.
 * @type {(motifs: import("./state.js").Motif[], id: string, none: string, chosen?: string) => HTMLSelectElement}
 */
export function motifChoice(motifs, id, none, chosen) {
  const options = motifs.map(({ name }) =>
    element("option", { value: name, selected: name === chosen }, name),
  );
  return element("select", { id }, element("option", { value: "" }, none), ...options);
}
