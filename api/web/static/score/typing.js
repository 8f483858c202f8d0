/** How each task's labels are typed: what the box shows at its place, and what a text there asks for. */

import { keyName, labelText } from "./labels.js";
import { endOf, holds, sameTime, SLACK } from "./places.js";
import { MODAL_CADENCES, parseCadence, plainName } from "./typed.js";

/** @typedef {import("../types.js").Item} Item */
/** @typedef {[what: string, change: Record<string, any>]} Typed A correction, and its name for undoing. */

/** One task's labels at the place of the box. A subclass says at least how a text is read. */
export class Typing {
  task = "";
  /** Of the box. */
  name = "";
  /** The panel's title where no label starts. */
  lacking = "";
  /** What the panel then says of typing one. */
  advice = "";
  onset = NaN;
  /** @type {Item | undefined} A label of the second row, which stands in for the preferred one. */
  offered;

  /** @param {import("./desk.js").Desk} desk */
  constructor(desk) {
    this.desk = desk;
  }

  /** The label that starts at the box, which may still be on its way to the server. */
  get label() {
    if (this.offered) return this.offered;
    const own = this.unsaved.findLast((change) => sameTime(change.onset, this.onset));
    if (own) return own.remove ? undefined : /** @type {Item} */ (own);
    return this.stored.find((item) => sameTime(item.onset, this.onset));
  }

  get stored() {
    return this.desk.preferredItems(this.task);
  }

  /** Her changes that the engraving does not have yet. */
  get unsaved() {
    const changes = this.desk.saver.undrawn.flatMap(({ change, error }) =>
      change && !error ? [change] : [],
    );
    return changes.filter((change) => change.task === this.task && !change.keep_chords);
  }

  /** @returns {number[]} */
  get labelOnsets() {
    return [...this.stored, ...this.unsaved].map(({ onset }) => onset);
  }

  /** The times that Space goes to. */
  get stops() {
    return [...this.desk.beats, ...this.labelOnsets];
  }

  /** The few words at the box, if it needs any. */
  get hint() {
    return "";
  }

  /** @returns {string[]} The texts that the arrow keys offer. */
  get suggestions() {
    return [];
  }

  /** @type {(onset: number, offered?: Item) => void} */
  moveTo(onset, offered) {
    this.onset = onset;
    this.offered = offered;
  }

  /** The box has been opened anew, so what was typed before no longer bears on it. */
  restart() {}

  /**
   * Whether a space after this text belongs to it, and does not move the box on.
   * @param {string} _text
   */
  awaitsMore(_text) {
    return false;
  }

  /**
   * A label as it is typed.
   * @param {Item} label
   */
  textOf(label) {
    return labelText(label);
  }

  /**
   * The fields of the correction that a text asks for.
   * @param {string} _text
   * @returns {Record<string, any>}
   */
  read(_text) {
    return {};
  }

  /**
   * An empty box removes the label.
   * @param {string} text
   * @returns {Typed[]}
   */
  changesFor(text) {
    if (text) return [[text, this.placed(this.read(text))]];
    return this.label ? [this.removal()] : [];
  }

  /**
   * The correction that sets a label as it stands, or one of its alternatives.
   * @param {Item} label
   * @returns {Typed}
   */
  choice(label) {
    return this.changesFor(this.textOf(label))[0];
  }

  /** @returns {Typed} */
  removal() {
    return ["the removal", this.placed({ remove: true })];
  }

  /**
   * @param {Record<string, any>} change
   * @returns {Record<string, any>}
   */
  placed(change) {
    return { task: this.task, onset: this.onset, ...change };
  }
}

export class FigureTyping extends Typing {
  task = "figures";
  name = "Figures";
  lacking = "No figures start here";
  advice = "Type them from the top down, as in 6, 6/#4 or 7/b. Each _ holds them over one more note.";

  /** Every bass note may have figures, and a long one several. */
  get stops() {
    return [...super.stops, ...this.#bass.map(({ onset }) => onset)];
  }

  /**
   * As in MuseScore, each `_` holds the figures over one more bass note.
   * @param {Item} label
   */
  textOf(label) {
    const held = this.#bassAfter(label.onset).filter(({ onset }) => holds(label, onset));
    return labelText(label) + "_".repeat(held.length);
  }

  /** @param {string} text */
  read(text) {
    const figures = text.replace(/_+$/, "");
    const held = this.#bassAfter(this.onset).slice(0, text.length - figures.length);
    const last = held.at(-1);
    return { figures, duration: last && endOf(last) - this.onset };
  }

  /** The notes of the staff that has the figures, or else of the lowest. */
  get #bass() {
    const { notes, parts } = this.desk.score;
    const figured = notes.find(({ id }) => id === this.stored[0]?.notes?.[0]);
    const part = figured?.part ?? parts.at(-1)?.id;
    const own = notes.filter((note) => note.part === part && note.duration);
    const staff = figured?.staff ?? own.reduce((lowest, note) => Math.max(lowest, note.staff), 0);
    return own.filter((note) => note.staff === staff);
  }

  /**
   * One note for each later onset.
   * @param {number} time
   */
  #bassAfter(time) {
    const later = this.#bass.filter(({ onset }) => onset > time + SLACK);
    return later.filter(({ onset }, index) => onset !== later[index - 1]?.onset);
  }
}

export class SymbolTyping extends Typing {
  task = "symbols";
  name = "Chord symbol";
  lacking = "No chord symbol starts here";
  advice = "Type one such as Dm7, C/E or N.C.";

  /**
   * The root need not be typed as a capital.
   * @param {string} text
   */
  read(text) {
    return { text: text.charAt(0).toUpperCase() + text.slice(1) };
  }
}

export class KeyTyping extends Typing {
  task = "keys";
  name = "Key from here";
  lacking = "No key starts here";
  advice = "Type a major key such as G, or a minor one such as f#.";

  get hint() {
    const before = this.stored.findLast(({ onset }) => onset < this.onset - SLACK);
    return before && !this.label ? `so far ${keyName(before.key)}` : "";
  }

  /** @param {string} text */
  read(text) {
    return { key: plainName(text.replace(/[:.]$/, "")) };
  }
}

/** The cadences of modal polyphony, which have no numerals to be typed with. */
export class CadenceTyping extends Typing {
  task = "cadence";
  name = "Cadence here";
  lacking = "No cadence arrives here";
  advice = `Type ${MODAL_CADENCES.join(", ")}, or the first letters. A goal may come first, as in E:ph.`;

  get suggestions() {
    const goal = this.label?.goal;
    return MODAL_CADENCES.map((type) => this.textOf(/** @type {Item} */ ({ type, goal })));
  }

  /** @param {string} text */
  awaitsMore(text) {
    return /(:|clausula)$/i.test(text);
  }

  /** @param {Item} label */
  textOf({ type, goal }) {
    return goal ? `${goal}:${type}` : `${type}`;
  }

  /** @param {string} text */
  read(text) {
    return parseCadence(text);
  }
}
