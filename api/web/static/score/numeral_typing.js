/** How numerals are typed: in the key that stands there, or in the one that she has typed last. */

import { numeralOf } from "./labels.js";
import { endOf, neighbour, SLACK } from "./places.js";
import { parseTyped } from "./typed.js";
import { Typing } from "./typing.js";

/** @typedef {import("../types.js").Item} Item */
/** @typedef {import("./typing.js").Typed} Typed */

export class NumeralTyping extends Typing {
  task = "harmony";
  name = "Numeral";
  lacking = "No numeral starts here";
  /** @type {{key: string, over?: string} | undefined} A typed key holds until the key it overrules ends. */
  #typedKey;

  /** The key in which a numeral without one is read. */
  get key() {
    return this.#typedKey?.key ?? this.offered?.key ?? this.#standingKey() ?? "";
  }

  get hint() {
    return this.key ? `in ${this.key}` : "key first, as in C:I";
  }

  get suggestions() {
    return (this.label?.alternatives ?? []).map((other) => this.textOf(/** @type {Item} */ (other)));
  }

  /** @type {(onset: number, offered?: Item) => void} */
  moveTo(onset, offered) {
    super.moveTo(onset, offered);
    const standing = this.#standingKey();
    if (standing !== this.#typedKey?.over && standing !== this.#typedKey?.key) this.#typedKey = undefined;
  }

  restart() {
    this.#typedKey = undefined;
  }

  /** @param {string} text */
  awaitsMore(text) {
    return text.endsWith(":");
  }

  /** @param {Item} label */
  textOf(label) {
    return `${label.key && label.key !== this.key ? `${label.key}:` : ""}${numeralOf(label)}`;
  }

  /**
   * @param {string} text
   * @returns {Typed[]}
   */
  changesFor(text) {
    const { key, numeral, cadence } = parseTyped(text);
    if (!key && !numeral && !cadence) return super.changesFor("");
    /** @type {Typed[]} */
    const changes = [];
    if (key) this.#typedKey = { key, over: this.#typedKey?.over ?? this.#standingKey() };
    if (numeral) changes.push([numeral, this.placed({ numeral, key: this.key || undefined })]);
    else if (key && this.label) changes.push([`the key ${key}`, this.placed({ key, keep_chords: true })]);
    if (cadence) changes.push([cadence, { task: "cadence", onset: this.onset, type: cadence }]);
    return changes;
  }

  /**
   * @param {Item} label
   * @returns {Typed}
   */
  choice(label) {
    const numeral = `${numeralOf(label)}`;
    this.#typedKey = undefined;
    return [numeral, this.placed({ numeral, key: label.key })];
  }

  /** @param {Record<string, any>} change */
  placed(change) {
    const { label } = this;
    // Without a duration, the label lasts as long as the one that it cuts into.
    const next = neighbour(this.labelOnsets, this.onset, 1) ?? Infinity;
    const duration = label?.duration && next > endOf(label) - SLACK ? label.duration : undefined;
    return super.placed({ duration, ...change });
  }

  /**
   * Where there are no numerals yet, a melody's own key stands in.
   * @returns {string | undefined}
   */
  #standingKey() {
    const items = this.stored.length ? this.stored : this.desk.preferredItems("keys");
    const stored = items.findLast((item) => item.onset < this.onset + SLACK) ?? items[0];
    const own = this.unsaved.filter((change) => change.key && change.onset < this.onset + SLACK);
    const later = own.filter((change) => !stored || change.onset > stored.onset - SLACK);
    return (later.sort((a, b) => a.onset - b.onset).at(-1) ?? stored)?.key;
  }
}
