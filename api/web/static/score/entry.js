/** The box under the staves in which numerals are typed, and which moves on as in MuseScore. */

import { box, element } from "../dom.js";
import { draftOf, dropDraft, keepDraft } from "../drafts.js";
import { numeralOf } from "./labels.js";
import { isPredicted } from "./origins.js";
import { endOf, holds, neighbour, sameTime, SLACK } from "./places.js";
import { parseTyped } from "./typed.js";

/** @typedef {import("../types.js").Item} Item */

/** Its events: `moved` to another place, and `select` by Shift and an arrow. */
export class Entry extends EventTarget {
  /** @type {number | undefined} */
  onset;
  /** @type {Item | undefined} A label of the second row, which stands in for the preferred one. */
  #offered;
  /** @type {{key: string, over?: string} | undefined} A typed key holds until the key it overrules ends. */
  #typedKey;
  /** The text before the person touched it. */
  #shown = "";
  /** @type {import("./sight.js").Sight | undefined} The page as it was when she began to type. */
  #sight;
  #touched = false;
  /** Whether the person has written in the box. Typing the predicted numeral confirms it. */
  #written = false;
  #scrollDue = false;

  /** @param {import("./desk.js").Desk} desk */
  constructor(desk) {
    super();
    this.desk = desk;
    this.field = element("input", { id: "entry", ariaLabel: "Numeral", maxLength: 48, spellcheck: false });
    Object.assign(this.field, { autocomplete: "off", autocapitalize: "off", enterKeyHint: "next" });
    this.field.setAttribute("autocorrect", "off");
    this.keyTag = element("span");
    this.element = Object.assign(box("entry", this.field, this.keyTag), { hidden: true });
    this.field.addEventListener("keydown", (event) => !event.isComposing && this.#press(event) && event.preventDefault());
    this.field.addEventListener("input", () => this.#typed());
    this.field.addEventListener("blur", (event) => this.#leave(event));
    desk.frame.append(this.element);
    desk.frame.addEventListener("leaving", () => this.commit());
    desk.addEventListener("drawn", () => this.onset !== undefined && !this.#touched && this.#fill());
    desk.addEventListener("moved", () => this.#place());
  }

  /** Whether the box has text that has not been saved. */
  get dirty() {
    if (this.onset === undefined) return false;
    return this.field.value.trim() !== this.#shown || (this.#written && isPredicted(this.label));
  }

  /** The label that starts at the box, which may still be on its way to the server. */
  get label() {
    if (this.#offered) return this.#offered;
    const own = this.#unsaved().findLast((change) => sameTime(change.onset, this.onset ?? NaN));
    if (own) return own.remove ? undefined : /** @type {Item} */ (own);
    return this.desk.preferredItems("harmony").find((item) => sameTime(item.onset, this.onset ?? NaN));
  }

  /** The key in which a numeral without one is read. */
  get key() {
    return this.#typedKey?.key ?? this.#offered?.key ?? this.#standingKey() ?? "";
  }

  /**
   * What was typed at the former place is saved.
   * @param {number} onset
   * @param {{offered?: Item, reading?: {numeral: string, key: string}, focus?: boolean}} options
   *   A `reading` is put into the box, to be typed over or saved.
   */
  open(onset, { offered, reading, focus = true } = {}) {
    this.commit();
    this.#typedKey = undefined;
    this.element.hidden = false;
    this.#goTo(onset, offered);
    if (reading) this.#propose(this.#textOf(reading));
    if (focus) this.field.focus({ preventScroll: true });
  }

  /** Bring back what was in the box when the tab was reloaded. */
  resume() {
    const draft = JSON.parse(draftOf(this.#draftName) ?? "null");
    if (!draft) return;
    this.open(draft.onset);
    this.field.value = draft.text;
    this.#typed();
  }

  close() {
    this.commit();
    this.onset = undefined;
    this.element.hidden = true;
  }

  /** Take back what has been typed and not saved. */
  revert() {
    this.#fill();
  }

  /**
   * Save what is typed. With `confirm`, a prediction that is left as it is counts as typed.
   * @param {boolean} confirm
   */
  commit(confirm = false) {
    const label = this.label;
    if (this.onset === undefined) return;
    if (this.dirty) this.#saveTyped();
    else if (confirm && label && (isPredicted(label) || this.#offered)) this.choose(label);
  }

  /** @param {{numeral?: string, key: string, changes?: string}} reading */
  choose(reading) {
    const numeral = numeralOf(/** @type {Item} */ (reading));
    this.#typedKey = undefined;
    this.#save(`${numeral}`, { numeral, key: reading.key });
  }

  remove() {
    this.#save("the removal", { remove: true });
  }

  get #draftName() {
    return `numeral ${this.desk.id}`;
  }

  /**
   * The text waits while she is in another window, or in the panel, which is about the same place.
   * @param {FocusEvent} event
   */
  #leave({ relatedTarget }) {
    const inPanel = relatedTarget instanceof Element && relatedTarget.closest(".panel");
    if (document.hasFocus() && !inPanel) this.commit();
  }

  #saveTyped() {
    const { key, numeral, cadence } = parseTyped(this.field.value);
    const label = this.label;
    /** @type {[string, object][]} */
    const changes = [];
    if (key) this.#typedKey = { key, over: this.#typedKey?.over ?? this.#standingKey() };
    if (numeral) changes.push([numeral, this.#harmony({ numeral, key: this.key || undefined })]);
    else if (key && label) changes.push([`the key ${key}`, this.#harmony({ key, keep_chords: true })]);
    else if (!key && !cadence && label) return this.remove();
    if (changes.length) this.#offered = undefined;
    if (cadence) changes.push([cadence, { task: "cadence", onset: this.onset, type: cadence }]);
    this.desk.correctTogether(changes, this.#sight);
    this.#fill();
  }

  /** @type {(what: string, change: object) => void} */
  #save(what, change) {
    const whole = this.#harmony(change);
    this.#offered = undefined;
    this.desk.correct(what, whole, this.onset, this.#sight);
    this.#fill();
  }

  /**
   * A change of the harmony at the box.
   * @param {object} change
   */
  #harmony(change) {
    const label = this.label;
    const onset = Number(this.onset);
    // Without a duration, the label lasts as long as the one that it cuts into.
    const next = neighbour(this.#labelOnsets(), onset, 1) ?? Infinity;
    const duration = label?.duration && next > endOf(label) - SLACK ? label.duration : undefined;
    return { task: "harmony", onset, duration, ...change };
  }

  #unsaved() {
    const changes = this.desk.saver.undrawn.flatMap(({ change, error }) => (change && !error ? [change] : []));
    return changes.filter((change) => change.task === "harmony" && !change.keep_chords);
  }

  #labelOnsets() {
    return [...this.desk.preferredItems("harmony"), ...this.#unsaved()].map(({ onset }) => onset);
  }

  #standingKey() {
    const items = this.desk.preferredItems("harmony");
    const onset = Number(this.onset);
    const stored = items.findLast((item) => item.onset < onset + SLACK) ?? items[0];
    const own = this.#unsaved().filter((change) => change.key && change.onset < onset + SLACK);
    const later = own.filter((change) => !stored || change.onset > stored.onset - SLACK);
    return (later.sort((a, b) => a.onset - b.onset).at(-1) ?? stored)?.key;
  }

  /** @type {(onset: number, offered?: Item) => void} */
  #goTo(onset, offered) {
    this.onset = onset;
    this.#offered = offered;
    this.#scrollDue = true;
    const standing = this.#standingKey();
    if (standing !== this.#typedKey?.over && standing !== this.#typedKey?.key) this.#typedKey = undefined;
    this.#fill();
    this.desk.turnTo(onset);
    this.dispatchEvent(new Event("moved"));
    this.desk.tell("moved");
  }

  /** @type {(times: number[], direction: number, confirm?: boolean) => void} */
  #step(times, direction, confirm = false) {
    this.commit(confirm);
    this.#goTo(neighbour(times, Number(this.onset), direction) ?? Number(this.onset));
  }

  /** @param {{numeral?: string, key: string}} reading */
  #textOf(reading) {
    return `${reading.key && reading.key !== this.key ? `${reading.key}:` : ""}${numeralOf(/** @type {Item} */ (reading))}`;
  }

  #fill() {
    const label = this.label;
    this.#sight = this.desk.sight;
    this.#shown = label ? this.#textOf(label) : "";
    this.keyTag.textContent = this.key ? `in ${this.key}` : "key first, as in C:I";
    this.#propose(this.#shown);
    this.#touched = false;
    this.#written = false;
    dropDraft(this.#draftName);
  }

  /** @param {string} text It is selected, so that typing replaces it. */
  #propose(text) {
    this.field.value = text;
    this.#touched = true;
    this.field.setSelectionRange(0, text.length);
    this.#place();
  }

  #place() {
    const slot = this.onset !== undefined && holds(this.desk.page, this.onset) && this.desk.geometry.slotAt(this.onset);
    // It cannot be hidden while its page is on its way, since it would lose the focus.
    this.element.classList.toggle("elsewhere", !slot);
    if (!slot) return;
    this.field.style.width = `${Math.max(this.field.value.length + 2, 4)}ch`;
    const left = Math.min(slot.x - 8, this.desk.frame.clientWidth - this.element.offsetWidth);
    // The margin keeps the whole system in view with the box.
    const scrollMarginTop = `${slot.y - slot.system.whole.top + 20}px`;
    Object.assign(this.element.style, { left: `${left}px`, top: `${slot.top - 1}px`, scrollMarginTop });
    if (this.#scrollDue) requestAnimationFrame(() => this.element.scrollIntoView({ block: "nearest" }));
    this.#scrollDue = false;
  }

  /** A phone's keyboard tells of a space only by the text. */
  #typed() {
    this.#touched = true;
    this.#written ||= this.field.value !== " ";
    if (this.field.value.endsWith(" ")) {
      this.field.value = this.field.value.trim() || this.#shown;
      this.#space(1);
    }
    if (this.dirty) keepDraft(this.#draftName, JSON.stringify({ onset: this.onset, text: this.field.value }));
    else dropDraft(this.#draftName);
    this.#place();
  }

  /** @param {number} direction */
  #space(direction) {
    const awaitsNumeral = direction > 0 && this.field.value.endsWith(":");
    if (!awaitsNumeral) this.#step([...this.desk.beats, ...this.#labelOnsets()], direction);
  }

  /**
   * Returns whether the key has a meaning here.
   * @param {KeyboardEvent} event
   */
  #press({ key, shiftKey, ctrlKey, metaKey }) {
    const { selectionStart, selectionEnd, value } = this.field;
    const whole = selectionStart === 0 && selectionEnd === value.length;
    const across = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const down = { ArrowUp: -1, ArrowDown: 1 }[key];
    const others = this.label?.alternatives ?? [];
    if (key === " ") this.#space(shiftKey ? -1 : 1);
    else if (key === "Enter") this.#step(this.#labelOnsets(), shiftKey ? -1 : 1, !shiftKey);
    else if (key === ";") this.#step(this.desk.score.notes.map((note) => note.onset), 1);
    else if (across && (ctrlKey || metaKey)) this.#step(this.#labelOnsets(), across);
    else if ((across || down) && shiftKey && whole && !this.dirty) this.dispatchEvent(new CustomEvent("select", { detail: key }));
    else if (down) {
      const texts = [this.#shown, ...others.map((other) => this.#textOf(other))];
      this.#propose(`${texts.at((texts.indexOf(value) + down) % texts.length)}`);
    } else if (/^[1-9]$/.test(key) && whole && !ctrlKey && !metaKey) {
      // No numeral begins with a figure.
      if (!others[Number(key) - 1]) return true;
      this.choose(others[Number(key) - 1]);
      this.#step(this.#labelOnsets(), 1);
    } else return false;
    return true;
  }
}
