/** A score's motifs, and which of them the page shows in which colour. */

import { isPredicted } from "../origins.js";
import { rules } from "./rules.js";

/**
 * @typedef {object} Appearance Some notes that are like a motif's, or like the selected ones.
 * @property {number} onset
 * @property {number} duration
 * @property {string[]} notes
 * @property {string[]} variation
 * @property {number} transposition In semitones.
 *
 * @typedef {import("../../types.js").Item & Appearance & {motif: string, rank: number}} Occurrence
 *
 * @typedef {object} Motif
 * @property {string} name
 * @property {string} colour
 * @property {Occurrence[]} occurrences In the order of time.
 */

/** How many motifs are open unless all are asked for. */
export const OPEN = 5;
export const FOUND_COLOUR = "#d6321f";

/** @type {(a: {notes: string[]}, b: {notes: string[]}) => boolean} */
export const sameNotes = (a, b) => a.notes.toSorted().join() === b.notes.toSorted().join();

/**
 * Whether a person has added, confirmed or named any of it.
 * @param {Motif} motif
 */
const isDecided = ({ occurrences }) => occurrences.some((item) => !isPredicted(item) || item.named_by);

/** It tells the desk's event `motifs` when something else is to be drawn. */
export class Motifs {
  /** @type {Motif[]} By rank. */
  all = [];
  /** @type {{name: string, occurrence: Occurrence} | undefined} What the panel shows of a motif. */
  chosen;
  /** @type {{hits: Appearance[], current?: Appearance} | undefined} While notes are selected or sought. */
  found;

  /** @param {import("../desk.js").Desk} desk */
  constructor(desk) {
    this.desk = desk;
    this.update();
  }

  /** The first five, and any that a person has worked on or has chosen. */
  get open() {
    if (this.desk.parameters.get("motifs") === "all") return this.all;
    return this.all.filter((motif, index) => index < OPEN || isDecided(motif) || this.isChosen(motif));
  }

  /** Those that have their colour in the music and their row on the timeline. */
  get drawn() {
    return this.areColoured ? this.open : this.all.filter((motif) => this.isChosen(motif));
  }

  get drawnNames() {
    return this.drawn.map(({ name }) => name);
  }

  /** It holds for every score in this browser. */
  get areColoured() {
    return localStorage.getItem("motifs") !== "plain";
  }

  set areColoured(on) {
    localStorage.setItem("motifs", on ? "" : "plain");
    this.desk.tell("motifs");
  }

  /** @param {Motif} motif */
  isChosen({ name }) {
    return name === this.chosen?.name;
  }

  /** Read the desk's score again. A motif keeps its colour, also with another name or rank. */
  update() {
    const items = /** @type {Occurrence[]} */ (this.desk.preferredItems("motifs"));
    const ranked = items.toSorted((a, b) => a.rank - b.rank || a.onset - b.onset);
    const before = this.all;
    this.all = [...Map.groupBy(ranked, (item) => item.motif)].map(([name, occurrences]) => {
      const former =
        before.find((motif) => motif.name === name) ??
        before.find((motif) => sameNotes(motif.occurrences[0], occurrences[0]));
      return { name, occurrences, colour: former?.colour ?? "" };
    });
    this.#colour(this.open);
    this.#colour(this.all);
  }

  /**
   * Each that has no colour gets the one that the fewest of them have.
   * @param {Motif[]} motifs
   */
  #colour(motifs) {
    const uses = (/** @type {string} */ colour) => motifs.filter((motif) => motif.colour === colour).length;
    for (const motif of motifs) motif.colour ||= rules.colours.toSorted((a, b) => uses(a) - uses(b))[0];
  }
}
