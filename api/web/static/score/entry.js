/** The box at the staves in which labels are typed, and which moves on as in MuseScore. */

import { box, element } from "../dom.js";
import { draftOf, dropDraft, keepDraft } from "../drafts.js";
import { NumeralTyping } from "./numeral_typing.js";
import { isPredicted } from "./origins.js";
import { holds, neighbour } from "./places.js";
import { typedTasks } from "./tasks.js";
import { CadenceTyping, FigureTyping, KeyTyping, SymbolTyping } from "./typing.js";

/** @typedef {import("../types.js").Item} Item */

const TYPINGS = [NumeralTyping, FigureTyping, SymbolTyping, KeyTyping, CadenceTyping];

/** Its events: `moved` to another place or task, and `select` by Shift and an arrow. */
export class Entry extends EventTarget {
  /** @type {number | undefined} */
  onset;
  /** @type {import("./typing.js").Typing[]} */
  #typings;
  #lastTask = "";
  /** The text before the person touched it. */
  #shown = "";
  /** @type {import("./sight.js").Sight | undefined} The page as it was when she began to type. */
  #sight;
  #touched = false;
  /** Whether the person has written in the box. Typing the predicted label confirms it. */
  #written = false;
  #scrollDue = false;

  /** @param {import("./desk.js").Desk} desk */
  constructor(desk) {
    super();
    this.desk = desk;
    this.#typings = TYPINGS.map((OfTask) => new OfTask(desk));
    this.typing = this.#typings[0];
    this.field = element("input", { id: "entry", maxLength: 48, spellcheck: false });
    Object.assign(this.field, { autocomplete: "off", autocapitalize: "off", enterKeyHint: "next" });
    this.field.setAttribute("autocorrect", "off");
    this.hint = element("span");
    this.element = Object.assign(box("entry", this.field, this.hint), { hidden: true });
    this.field.addEventListener(
      "keydown",
      (event) => !event.isComposing && this.#press(event) && event.preventDefault(),
    );
    this.field.addEventListener("input", () => this.#typed());
    this.field.addEventListener("blur", (event) => this.#leave(event));
    desk.frame.append(this.element);
    desk.frame.addEventListener("leaving", () => this.commit());
    desk.addEventListener("drawn", () => this.onset !== undefined && !this.#touched && this.#fill());
    desk.addEventListener("moved", () => this.#place());
  }

  get task() {
    return this.typing.task;
  }

  /** The task that she has typed last, or else the first that the score offers. It may offer none. */
  get usualTask() {
    const tasks = typedTasks(this.desk.score);
    return tasks.find((task) => task === this.#lastTask) ?? tasks.at(0);
  }

  /** The label that starts at the box, which may still be on its way to the server. */
  get label() {
    return this.onset === undefined ? undefined : this.typing.label;
  }

  /** Whether the box has text that has not been saved. */
  get dirty() {
    if (this.onset === undefined) return false;
    return this.field.value.trim() !== this.#shown || (this.#written && isPredicted(this.label));
  }

  /**
   * What was typed at the former place is saved.
   * @param {number} onset
   * @param {{task?: string, offered?: Item, reading?: Item, focus?: boolean}} options
   *   A `reading` is put into the box, to be typed over or saved.
   */
  open(onset, { task = this.usualTask, offered, reading, focus = true } = {}) {
    this.commit();
    this.typing = this.#typingOf(task);
    this.#lastTask = this.task;
    this.typing.restart();
    this.desk.unhide(this.task);
    this.field.ariaLabel = this.typing.name;
    this.element.hidden = false;
    this.#goTo(onset, offered);
    if (reading) this.#propose(this.typing.textOf(reading));
    if (focus) this.field.focus({ preventScroll: true });
  }

  /** Bring back what was in the box when the tab was reloaded. */
  resume() {
    const draft = JSON.parse(draftOf(this.#draftName) ?? "null");
    if (!draft) return;
    this.open(draft.onset, { task: draft.task });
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
    const { label, typing } = this;
    if (this.dirty) this.#save(typing.changesFor(this.field.value.trim()));
    else if (confirm && label && (isPredicted(label) || typing.offered)) this.choose(label);
  }

  /** @param {Partial<Item>} reading */
  choose(reading) {
    this.#save([this.typing.choice(/** @type {Item} */ (reading))]);
  }

  remove() {
    this.#save([this.typing.removal()]);
  }

  get #draftName() {
    return `label ${this.desk.id}`;
  }

  /** @param {string | undefined} task */
  #typingOf(task) {
    return this.#typings.find((typing) => typing.task === task) ?? this.#typings[0];
  }

  /**
   * The text waits while she is in another window, or in the panel, which is about the same place.
   * @param {FocusEvent} event
   */
  #leave({ relatedTarget }) {
    const inPanel = relatedTarget instanceof Element && relatedTarget.closest(".panel");
    if (document.hasFocus() && !inPanel) this.commit();
  }

  /** @param {import("./typing.js").Typed[]} changes */
  #save(changes) {
    if (changes.some(([, { task }]) => task === this.task)) this.typing.offered = undefined;
    this.desk.correctTogether(changes, this.#sight);
    this.#fill();
  }

  /** @type {(onset: number, offered?: Item) => void} */
  #goTo(onset, offered) {
    this.onset = onset;
    this.typing.moveTo(onset, offered);
    this.#scrollDue = true;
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

  /**
   * Go to the next or the last of the tasks that can be typed, at the same place.
   * @param {number} direction
   */
  #switchTask(direction) {
    const tasks = typedTasks(this.desk.score);
    this.open(Number(this.onset), { task: tasks.at((tasks.indexOf(this.task) + direction) % tasks.length) });
  }

  #fill() {
    const { label } = this;
    this.#sight = this.desk.sight;
    this.#shown = label ? this.typing.textOf(label) : "";
    this.hint.textContent = this.typing.hint;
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
    const { onset, desk } = this;
    const slot = onset !== undefined && holds(desk.page, onset) && desk.geometry.slotAt(onset, this.task);
    // It cannot be hidden while its page is on its way, since it would lose the focus.
    this.element.classList.toggle("elsewhere", !slot);
    if (!slot) return;
    this.field.style.width = `${Math.max(this.field.value.length + 1, 2)}ch`;
    const left = Math.min(slot.x - 8, desk.frame.clientWidth - this.element.offsetWidth);
    this.element.classList.toggle("above", slot.y < slot.system.staves.top);
    this.element.classList.toggle("at-the-right", left + this.hint.offsetWidth > desk.frame.clientWidth);
    // The margins keep the whole system in view with the box.
    const scrollMarginTop = `${Math.max(slot.y - slot.system.whole.top, 0) + 20}px`;
    const scrollMarginBottom = `${Math.max(slot.system.whole.bottom - slot.y, 45)}px`;
    Object.assign(this.element.style, {
      left: `${left}px`,
      top: `${slot.top - 1}px`,
      scrollMarginTop,
      scrollMarginBottom,
    });
    if (this.#scrollDue) requestAnimationFrame(() => this.element.scrollIntoView({ block: "nearest" }));
    this.#scrollDue = false;
  }

  /** A phone's keyboard tells of a space only by the text. */
  #typed() {
    const { value } = this.field;
    this.#touched = true;
    this.#written ||= value !== " ";
    if (value.endsWith(" ") && !this.typing.awaitsMore(value.slice(0, -1))) {
      this.field.value = value.trim() || this.#shown;
      this.#step(this.typing.stops, 1);
    }
    const draft = { task: this.task, onset: this.onset, text: this.field.value };
    if (this.dirty) keepDraft(this.#draftName, JSON.stringify(draft));
    else dropDraft(this.#draftName);
    this.#place();
  }

  /**
   * Returns whether the key has a meaning here.
   * @param {KeyboardEvent} event
   */
  #press({ key, shiftKey, ctrlKey, metaKey, altKey }) {
    const { selectionStart, selectionEnd, value } = this.field;
    const { typing } = this;
    const whole = selectionStart === 0 && selectionEnd === value.length;
    const across = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const down = { ArrowUp: -1, ArrowDown: 1 }[key];
    const isTypedSpace = !shiftKey && !whole && typing.awaitsMore(value);
    // No numeral begins with a figure.
    const isAlternative = this.task === "harmony" && /^[1-9]$/.test(key) && whole && !ctrlKey && !metaKey;
    if (key === " " && !isTypedSpace) this.#step(typing.stops, shiftKey ? -1 : 1);
    else if (key === "Enter") this.#step(typing.labelOnsets, shiftKey ? -1 : 1, !shiftKey);
    else if (key === ";")
      this.#step(
        this.desk.score.notes.map((note) => note.onset),
        1,
      );
    else if (across && (ctrlKey || metaKey)) this.#step(typing.labelOnsets, across);
    else if (down && altKey) this.#switchTask(down);
    else if ((across || down) && shiftKey && whole && !this.dirty)
      this.dispatchEvent(new CustomEvent("select", { detail: key }));
    else if (down) {
      const texts = [...new Set([this.#shown, ...typing.suggestions])];
      this.#propose(`${texts.at((texts.indexOf(value) + down) % texts.length)}`);
    } else if (isAlternative) {
      const chosen = this.label?.alternatives?.[Number(key) - 1];
      if (!chosen) return true;
      this.choose(chosen);
      this.#step(typing.labelOnsets, 1);
    } else return false;
    return true;
  }
}
