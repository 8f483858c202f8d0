/** Selecting the notes of a figure, to find it or to make a motif of it. */

import { address } from "../../address.js";
import { box, button, counted, element, faint } from "../../dom.js";
import { mark } from "../../engraved.js";
import { placeName, sameTime } from "../places.js";
import { keepForm } from "./keeping.js";
import { lineBetween } from "./line.js";
import { quoted } from "./parts.js";
import { rules } from "./rules.js";

/** @typedef {import("../../types.js").Note} Note */

const ADVICE = [
  "Choose its first note, and then its last. With the keyboard: the arrow keys and Enter.",
  "Now choose its last note. Those of the line between are selected too.",
  "Choose a note to add it, or to take it out.",
];

export class NotePicker {
  /** @type {Note[]} In the order of time. */
  #notes = [];

  /**
   * @param {import("../desk.js").Desk} desk
   * @param {import("../panel.js").Panel} panel
   */
  constructor(desk, panel) {
    this.desk = desk;
    this.panel = panel;
  }

  /** @param {Note[]} notes Those that are selected to begin with. */
  start(notes = []) {
    const { desk, panel } = this;
    panel.host(this, notes[0]?.onset ?? panel.start);
    desk.picking = (note, until) => this.#set(until ? lineBetween(desk, note, until) : this.#with(note));
    // The row for the hits is there from now on, so that the music does not move under her hand.
    desk.motifs.found = { hits: [] };
    desk.tell("motifs");
    this.#set(notes);
    panel.focus();
  }

  refresh() {
    const { desk, panel } = this;
    const notes = this.#notes.map(({ id }) => id);
    const title = notes.length ? counted(notes.length, "note") : "Select notes";
    const place = notes.length ? placeName(desk.score, this.#notes[0].onset) : "";
    const state = [notes, desk.motifs.all.map(({ name }) => name)];
    panel.fill({ title, place, notes }, state, () => this.#tools(notes));
  }

  leave() {
    mark(this.desk.sheet, [], "pointed");
    this.desk.motifs.found = undefined;
    this.desk.tell("motifs");
  }

  /** @param {Note[]} notes */
  #set(notes) {
    this.#notes = notes.toSorted((a, b) => a.onset - b.onset || a.duration - b.duration);
    this.panel.onset = this.#notes[0]?.onset ?? this.panel.onset;
    this.refresh();
  }

  /**
   * A note beyond the ends extends the line to it. One between them takes the place of its chord's.
   * @param {Note} note
   */
  #with(note) {
    const others = this.#notes.filter(({ id }) => id !== note.id);
    if (others.length < this.#notes.length) return others;
    const [first, last] = [others[0], others[others.length - 1]];
    if (!first) return [note];
    if (note.onset > last.onset) return [...others.slice(0, -1), ...lineBetween(this.desk, last, note)];
    if (note.onset < first.onset) return [...lineBetween(this.desk, note, first), ...others.slice(1)];
    const isRival = (/** @type {Note} */ other) =>
      sameTime(other.onset, note.onset) && other.duration && note.duration;
    return [...others.filter((other) => !isRival(other)), note];
  }

  /** @param {string[]} notes */
  #tools(notes) {
    const { desk, panel } = this;
    const advice = Object.assign(faint(ADVICE[Math.min(notes.length, 2)]), { role: "status" });
    const again = button("Start again", () => this.start(), "quiet");
    if (!notes.length) return [advice];
    if (notes.length > rules.most_notes)
      return [faint(`A figure has at most ${rules.most_notes} notes. `, again)];
    const disabled = notes.length < rules.fewest_notes;
    const title = disabled ? `It takes ${rules.fewest_notes} notes or more.` : "";
    const here = button("Find this in the piece", () => panel.hits.find(notes), "primary");
    Object.assign(here, { id: "find-notes", disabled, title });
    advice.append(" ", again);
    const keeping = [element("h3", {}, "Only these notes"), keepForm(desk, panel, notes, [])];
    return [
      quoted(desk, notes),
      box("row pair", here, Object.assign(libraryButton(desk, notes), { disabled, title })),
      advice,
      ...(desk.editable && notes.length > 1 ? keeping : []),
    ];
  }
}

/**
 * It leads to the Search view, from which Back returns to these notes.
 * @type {(desk: import("../desk.js").Desk, notes: string[]) => HTMLElement}
 */
export function libraryButton(desk, notes) {
  return button("Find this in the library", () => {
    desk.choose("find", notes.join(" "));
    location.hash = address("/search", { find: `${desk.id}:${notes.join()}` });
  });
}
