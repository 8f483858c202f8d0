/** The panel beside the music: what is chosen there, and what can be done with it. */

import { address } from "../address.js";
import { authorField } from "../changes.js";
import { box, button, element, faint, keepingFocus } from "../dom.js";
import { headsOf, mark } from "../engraved.js";
import { capitalized } from "../kinds.js";
import { CommentForm, readOnlyComment } from "./comment_form.js";
import { Entry } from "./entry.js";
import { clearExplanation } from "./explanation.js";
import { History } from "./history.js";
import { describe, notesOf, numeralOf } from "./labels.js";
import { HitPanel } from "./motifs/hits.js";
import { MotifPanel } from "./motifs/occurrences.js";
import { NotePicker } from "./motifs/picking.js";
import { whose } from "./origins.js";
import { outsideRow, patternName, patternTools } from "./patterns.js";
import { holds, placeName, sameTime, SLACK } from "./places.js";
import { draftedRange, keepRange, rangeName, rangeTools } from "./range.js";
import { mayReword } from "./refusals.js";
import { lightRoles } from "./roles.js";
import { Selection } from "./selection.js";
import { isWithheld, TASK_NAMES, typedTasks } from "./tasks.js";
import { cadenceRow, labelTools, linkTools, noteTools } from "./tools.js";

/** @typedef {import("../types.js").Item} Item */
/** @typedef {import("../types.js").Note} Note */
/**
 * @typedef {object} Guest Tools that fill the panel themselves.
 * @property {() => void} refresh Called when the score has been drawn again.
 * @property {() => void} leave Called when the panel is closed, or shows something else.
 */

/** For a label without the box. Of those, only a tonal cadence can be taken away while it is shown. */
const NO_CADENCE = { lacking: "No cadence", advice: "" };

/** On a phone, a tap is first of all for reading, and the keyboard would hide half the page. */
const hasKeyboard = () => !matchMedia("(pointer: coarse)").matches;

/**
 * A label that is still on its way has no source yet.
 * @param {Item} item
 */
function originLine(item) {
  const line = element("p", { className: "faint origin" }, item.source ? `${capitalized(whose(item))}.` : "");
  if (item.model) line.title = `Model ${item.model}`;
  return line;
}

export class Panel {
  /** @type {number | undefined} Of what is chosen. */
  onset;
  /** @type {Guest | undefined} */
  guest;
  /** @type {Note | undefined} The note whose link waits for its other end. */
  #linking;
  /** @type {string[]} */
  #notes = [];
  /** @type {Item | undefined} The label that is shown. */
  #item;
  /** @type {ReturnType<typeof rangeTools> | undefined} */
  #range;
  /** Of the label that was shown last. */
  #task = "";
  /** Shows the chosen label as it is now. */
  #refresh = () => {};
  /** Of the label that is shown, so that what is unfolded or typed stays while it does. */
  #state = "";
  #title = element("h2");
  #place = faint();
  #tasks = Object.assign(box("row tasks"), { role: "group", ariaLabel: "What to type" });
  #body = box("tools");
  /** What stays while the label above it changes. */
  #more = box("tools");
  #alike = element("a", {}, "Passages like this one");

  /** @param {import("./desk.js").Desk} desk */
  constructor(desk) {
    this.desk = desk;
    this.entry = new Entry(desk);
    this.selection = new Selection(desk, () => this.onset);
    this.motif = new MotifPanel(desk, this);
    this.picker = new NotePicker(desk, this);
    this.hits = new HitPanel(desk, this);
    this.history = new History(desk, () => this.focus());
    const heading = box("heading", this.#title, button("Close", () => this.close(), "quiet"));
    const author = desk.editable ? [authorField()] : [];
    const content = [heading, this.#place, this.#tasks, this.#body, this.#more, box("row", ...author, this.#alike), this.history.element];
    this.element = element("aside", { className: "panel card", hidden: true, tabIndex: -1, ariaLabel: "Corrections" }, ...content);
    this.entry.addEventListener("moved", () => this.#showEntry());
    this.entry.addEventListener("select", (event) => this.selection.extend(/** @type {CustomEvent} */ (event).detail));
    this.selection.addEventListener("changed", () => this.#showRange());
    desk.addEventListener("drawn", () => {
      if (this.element.hidden) return;
      this.#refresh();
      this.#range?.offer();
      this.#light();
      this.history.update();
    });
  }

  /** The range whose tools are shown, as its fields name it. */
  get range() {
    return this.#range?.ends.span();
  }

  /** Where playing or a new choice starts: at what is chosen or addressed on this page, or at its top. */
  get start() {
    const { page, parameters } = this.desk;
    const times = [this.onset ?? NaN, parseFloat(parameters.get("at") ?? "")];
    return times.find((time) => holds(page, time)) ?? page.onset;
  }

  /** Whether the panel shows the tools for a range. */
  get hasRange() {
    return this.#range !== undefined;
  }

  /** Give the focus to where the work goes on. */
  focus() {
    const typing = this.entry.onset !== undefined && hasKeyboard();
    (typing ? this.entry.field : this.desk.sheet).focus({ preventScroll: true });
  }

  /** The focus goes back to the label that was chosen. */
  close() {
    const label = this.desk.labelAt(this.#task, this.onset ?? NaN);
    const note = this.desk.score.notes.find(({ onset }) => onset > (this.onset ?? NaN) - SLACK);
    const head = note && headsOf(this.desk.sheet, note.id)[0];
    this.entry.close();
    this.selection.clear();
    this.#dismissGuest();
    this.element.hidden = true;
    this.desk.picking = undefined;
    this.onset = undefined;
    this.#linking = undefined;
    this.#range = undefined;
    this.#show("", [], []);
    (label ?? this.desk.sheet).focus({ preventScroll: true });
    // On a phone, the music goes back into the page and would lose its place.
    (label ?? head ?? this.desk.frame).scrollIntoView({ block: hasKeyboard() ? "nearest" : "center" });
  }

  /** @type {(guest: Guest, onset: number) => void} */
  host(guest, onset) {
    const isNew = guest !== this.guest;
    this.#open(onset, guest);
    this.guest = guest;
    this.#refresh = () => guest.refresh();
    this.#alike.hidden = true;
    if (isNew) this.element.focus({ preventScroll: true });
  }

  /**
   * For the guest. Its content is made anew only with another `state`, so that what is typed or playing stays.
   * @type {(about: {title: string, place: string, notes: string[]}, state: unknown, make: () => HTMLElement[]) => void}
   */
  fill({ title, place, notes }, state, make) {
    this.#place.textContent = place;
    const text = JSON.stringify(state);
    if (text !== this.#state) this.#show(title, notes, make());
    this.#state = text;
  }

  /** @type {(layer: import("../types.js").Layer, item: Item) => void} */
  showLabel({ task, counts, items }, item) {
    if (this.desk.editable && typedTasks(this.desk.score).includes(task)) {
      return this.entry.open(item.onset, { task, offered: counts ? undefined : item, focus: hasKeyboard() });
    }
    this.#open(item.onset);
    this.#showItem(task, item, NO_CADENCE);
    const standing = () => (this.desk.editable ? this.desk.preferredItems(task) : items);
    this.#refresh = () => this.#showItem(task, standing().find(({ onset }) => sameTime(onset, item.onset)), NO_CADENCE);
    this.element.focus({ preventScroll: true });
    this.desk.labelAt(task, item.onset)?.scrollIntoView({ block: "nearest" });
  }

  /** @param {Note} note */
  showNote(note) {
    if (this.desk.picking) return this.desk.picking(note);
    if (this.#linking) {
      const [from, to] = [this.#linking, note].sort((a, b) => a.onset - b.onset);
      this.#open(from.onset);
      this.#show(`${from.name} to ${to.name}`, [from.id, to.id], [linkTools(this.desk, from, to)]);
      return this.element.focus({ preventScroll: true });
    }
    const finding = box("row", button("Select notes from here", () => this.picker.start([note])));
    if (!this.desk.editable) {
      this.#open(note.onset);
      return this.#show(note.name, [note.id], [finding]);
    }
    const startLink = () => {
      this.#open(note.onset);
      this.#show(`From ${note.name}`, [note.id], [faint("Choose the other note.")]);
      this.#linking = note;
      this.focus();
    };
    const { desk, entry } = this;
    const tools = noteTools(desk, note, startLink);
    if (!isWithheld(desk.score, "harmony")) tools.push(outsideRow(desk, note.id, note.onset));
    if (!entry.usualTask) {
      this.#open(note.onset);
      return this.#show(note.name, [note.id], [finding, ...tools]);
    }
    entry.open(note.onset, { focus: hasKeyboard() });
    const isCadenceShown = entry.task === "cadence" && entry.label;
    if (!isCadenceShown && !isWithheld(desk.score, "cadence")) tools.unshift(cadenceRow(desk, note.onset));
    this.#more.replaceChildren(element("h3", {}, note.name), finding, ...tools);
    if (!entry.label) this.#show(entry.typing.lacking, [note.id], [faint(entry.typing.advice)]);
  }

  /** @param {import("./patterns.js").Pattern} pattern */
  showPattern(pattern) {
    this.#open(pattern.onset);
    const standing = () => /** @type {import("./patterns.js").Pattern[]} */ (this.desk.preferredItems("patterns"));
    // A note outside the chord may have been given another type.
    const isIt = (/** @type {import("./patterns.js").Pattern} */ other) =>
      sameTime(other.onset, pattern.onset) && other.notes[0] === pattern.notes[0] && (other.kind === pattern.kind || (other.roles[0] === "dissonance" && pattern.roles[0] === "dissonance"));
    this.#refresh = () => {
      const now = standing().find(isIt);
      if (now) this.#show(patternName(now), now.notes, patternTools(this.desk, now));
      else this.#show(`No ${pattern.kind}`, [], []);
    };
    this.#refresh();
    this.element.focus({ preventScroll: true });
  }

  /** @param {import("../types.js").Comment} comment */
  showComment(comment) {
    const { desk } = this;
    const drafted = draftedRange(desk.id);
    this.selection.select(comment);
    keepRange(desk.id, drafted);
    desk.turnTo(comment.onset);
    const about = faint(`${comment.author}, ${new Date(comment.created).toLocaleDateString()}`);
    const isHers = desk.editable && mayReword(desk.caller, comment.author);
    const form = isHers ? new CommentForm(desk, this, () => comment, comment) : undefined;
    const words = form?.element ?? readOnlyComment(desk, this, comment);
    this.#refresh = () => form?.update();
    this.#range = undefined;
    this.#show(rangeName(desk.score, comment), [], [about, words]);
    this.element.focus({ preventScroll: true });
    requestAnimationFrame(() => desk.frame.querySelector(".band")?.scrollIntoView({ block: "nearest" }));
  }

  #showEntry() {
    const { entry, desk } = this;
    this.#open(Number(entry.onset), entry);
    const choices = typedTasks(desk.score).map((task) => {
      const choose = () => entry.open(Number(entry.onset), { task });
      return Object.assign(button(TASK_NAMES[task], choose), { ariaPressed: `${task === entry.task}` });
    });
    this.#tasks.replaceChildren(...choices);
    this.#refresh = () => this.#showItem(entry.task, entry.label, entry.typing);
    this.#refresh();
  }

  #showRange() {
    const { score, frame } = this.desk;
    const span = /** @type {import("../types.js").Span} */ (this.selection.span);
    const typing = document.activeElement === this.entry.field;
    const kept = this.#range;
    if (!kept) {
      this.#open(span.onset, this.selection);
      this.#range = rangeTools(this.desk, this);
      this.#show("", [], [this.#range.element]);
    }
    keepRange(score.id, span);
    this.onset = span.onset;
    this.#alike.href = address("/search", { like: `${score.id}:${span.onset}` });
    this.#title.textContent = rangeName(score, span);
    this.#place.textContent = "";
    this.#range?.update();
    if (typing) this.focus();
    if (!kept) requestAnimationFrame(() => frame.querySelector(".band")?.scrollIntoView({ block: "nearest" }));
  }

  /**
   * @param {number} onset
   * @param {Entry | Selection | Guest} [kept] The others are put away.
   */
  #open(onset, kept) {
    if (kept !== this.guest) this.#dismissGuest();
    if (kept !== this.entry) this.entry.close();
    if (kept !== this.selection) this.selection.clear();
    if (this.element.hidden) this.history.update();
    this.element.hidden = false;
    this.onset = onset;
    this.#linking = undefined;
    this.#range = undefined;
    this.desk.picking = undefined;
    this.#state = "";
    this.#refresh = () => {};
    this.#place.textContent = placeName(this.desk.score, onset);
    this.#alike.href = address("/search", { like: `${this.desk.id}:${onset}` });
    this.#alike.hidden = !this.desk.score.analyses.some(({ task, source }) => task === "harmony" && source === "model");
    this.#tasks.replaceChildren();
    this.#more.replaceChildren();
    this.element.parentElement?.scrollTo(0, 0);
  }

  #dismissGuest() {
    this.guest?.leave();
    this.guest = undefined;
  }

  /** @type {(task: string, item: Item | undefined, otherwise: {lacking: string, advice: string}) => void} */
  #showItem(task, item, { lacking, advice }) {
    const { desk, entry } = this;
    this.#task = task;
    // The sentence about a label names the numerals on either side of it.
    const numerals = this.desk.preferredItems("harmony");
    const at = this.onset ?? NaN;
    const sides = [numerals.findLast(({ onset }) => onset < at - SLACK), numerals.find(({ onset }) => onset > at + SLACK)];
    const state = JSON.stringify([item, ...sides.map((other) => other && [other.key, numeralOf(other)])]);
    if (state === this.#state) return;
    this.#state = state;
    if (item) this.#show(describe(item), notesOf(item, desk.score), [originLine(item), ...labelTools(desk, entry, task, item)], item);
    else this.#show(lacking, [], [faint(advice)]);
  }

  /** @type {(title: string, notes: string[], content: HTMLElement[], item?: Item) => void} */
  #show(title, notes, content, item) {
    this.#title.textContent = title;
    this.#notes = notes;
    this.#item = item;
    keepingFocus(this.#body, () => this.#body.replaceChildren(...content), () => this.focus());
    clearExplanation(this.desk.sheet);
    this.#light();
  }

  #light() {
    mark(this.desk.sheet, this.#notes, "chosen");
    lightRoles(this.desk, this.#item);
  }
}
