/** What the list and the panels share: notes to read and hear, and the steps from place to place. */

import { box, button, element } from "../../dom.js";
import { incipit } from "../../incipit.js";
import { playButton } from "../../passage_player.js";
import { endOf } from "../places.js";
import { noteNames, notesNamed, shortName } from "./words.js";

/** @typedef {import("../desk.js").Desk} Desk */
/** @typedef {import("./state.js").Appearance} Appearance */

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
    return { notes, span, tempo: desk.readTempo(), sheet: desk.frame };
  };
  return Object.assign(playButton("", music, "hear"), { ariaLabel, title: ariaLabel });
}

/** @type {(desk: Desk, ids: string[]) => HTMLElement} */
export const quoted = (desk, ids) => box("quoted", notation(desk, ids), hearButton(desk, ids));

/**
 * Back, on, and a list of all places. After the last comes the first.
 * @template {Appearance} Shown
 * @param {Desk} desk
 * @param {string} noun What each is called.
 * @param {Shown[]} all
 * @param {Shown} current
 * @param {(appearance: Shown) => void} show
 */
export function stepper(desk, noun, all, current, show) {
  const position = all.indexOf(current);
  /** @type {(sign: string, name: string, step: number) => HTMLElement} */
  const stepButton = (sign, name, step) =>
    Object.assign(
      button(sign, () => show(all[(position + step + all.length) % all.length]), "repeats"),
      {
        id: `step-${name}`,
        ariaLabel: `${name} ${noun}`,
        title: `${name} ${noun}`,
        disabled: all.length < 2,
      },
    );
  const options = all.map((one, index) =>
    element(
      "option",
      { selected: one === current },
      `${index + 1} of ${all.length}: ${shortName(desk.score, one)}`,
    ),
  );
  const places = element("select", { id: "step-places", ariaLabel: `Which ${noun}` }, ...options);
  places.onchange = () => show(all[places.selectedIndex]);
  return box("stepper", stepButton("‹", "Previous", -1), places, stepButton("›", "Next", 1));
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
