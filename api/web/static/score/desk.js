/** The engraved page of a score, drawn again in place whenever its labels change. */

import { address, rewriteAddress } from "../address.js";
import { scorePath } from "../api.js";
import { checkStep, correctionStep, joined } from "../changes.js";
import { box, element, messageOf } from "../dom.js";
import { mark, parseSvg } from "../engraved.js";
import { shownFor } from "../evidence.js";
import { notesOutside } from "./checking.js";
import { fetchContent, renewingOf, shownLabels } from "./content.js";
import { Geometry } from "./geometry.js";
import { Motifs } from "./motifs/state.js";
import { countingLayer } from "./origins.js";
import { colourVoices, drawForm, drawRelations } from "./overlays.js";
import { colourPatterns, shownKinds } from "./patterns.js";
import { beatTimes, holds, measureAt, sameTime, SLACK } from "./places.js";
import { changedLabels, labelRows, shownLayers } from "./rows.js";
import { saverOf } from "./saving.js";
import { reveal } from "./scrolling.js";
import { Sight } from "./sight.js";
import { hiddenTasks, STATED } from "./tasks.js";

/** @typedef {import("./content.js").Content} Content */
/** @typedef {import("../types.js").Note} Note */

const LIT_MILLISECONDS = 2500;
const RENEWAL_MILLISECONDS = 1000;
const BACKLOG_MILLISECONDS = 4000;

/**
 * Its events: `drawn` after a new engraving, `moved` when what lies over the music must be placed
 * again, `motifs` when other motifs or hits are to be drawn, `turning` when another page is asked for,
 * and `status` when there is news of the saving.
 */
export class Desk extends EventTarget {
  /** @type {{task: string, onset: number}[]} The labels that have just changed. */
  lit = [];
  /** @type {((note: Note, until?: Note) => void) | undefined} Takes the clicks on notes, and the drags, while some are picked. */
  picking;
  /** @type {(time: number) => number} Quarters a minute, as the player has them. */
  readTempo = () => 100;
  /** @type {Geometry | undefined} */
  #geometry;
  /** @type {number | undefined} A time on another page, which is to be shown. */
  #wanted;
  /** Whether the address is already that of the next view. */
  #leaving = false;
  /** @type {number | undefined} A time to scroll to once its page is drawn. */
  #scrollDue;
  /** @type {{page: number, revision: number, content: Promise<Content>} | undefined} The page that is played next, fetched ahead. */
  #next;
  /** Why the page could not be drawn, until it has been. */
  trouble = "";
  #stale = false;
  #loading = false;
  #renewal = 0;

  /**
   * @param {Content} content
   * @param {URLSearchParams} parameters
   * @param {import("../rights.js").Caller} caller
   * @param {boolean} isCurrent False for an edition that has been replaced, and for former labels.
   */
  constructor(content, parameters, caller, isCurrent) {
    super();
    this.score = content.score;
    this.notation = content.notation;
    this.comments = content.comments;
    this.kinds = content.kinds;
    this.renewing = content.renewing;
    this.revision = content.revision;
    this.id = content.score.id;
    this.parameters = parameters;
    this.caller = caller;
    this.editable = isCurrent && caller.may_edit;
    this.beats = beatTimes(this.score);
    this.rows = this.#rows();
    this.motifs = new Motifs(this);
    this.shown = this.#shown();
    this.sheet = this.#engrave();
    this.frame = box("music", this.sheet);
    this.saver = saverOf(this.id);
    if (content.revision === this.saver.revision) this.saver.undrawn = this.saver.undrawn.filter((step) => !step.answer);
    this.#restoreUnsaved();
    this.saver.listener = (stored) => {
      if (stored) this.reload();
      this.tell("status", "moved");
    };
    this.frame.addEventListener("shown", () => {
      this.#finish();
      if (content.revision !== this.saver.revision) this.reload();
    });
    this.frame.addEventListener("leaving", () => (this.#leaving = true));
    this.frame.addEventListener("staying", () => {
      this.#leaving = false;
      history.replaceState(history.state, "", address(scorePath(this.id), Object.fromEntries(this.parameters)));
    });
    new ResizeObserver(() => {
      this.#geometry = undefined;
      if (this.frame.isConnected) this.tell("moved");
    }).observe(this.frame);
  }

  /** The stretch of time that is shown. */
  get page() {
    const { starts, page } = this.notation;
    return { onset: starts[page - 1], duration: starts[page] - starts[page - 1] };
  }

  get geometry() {
    this.#geometry ??= new Geometry(this.frame, this.score, this.page);
    return this.#geometry;
  }

  /** Whether the engraving is behind what is stored, or soon will be. */
  get busy() {
    return this.#loading || this.saver.waiting > 0;
  }

  get isTurning() {
    return this.#wanted !== undefined;
  }

  /** What the page shows at this moment, for a change to say what its author saw. */
  get sight() {
    return new Sight(this.score, this.saver, this, this.shown);
  }

  /** Which labels the page shows, as the routes take it. */
  get shownLabels() {
    return shownLabels(this.parameters);
  }

  /** The same for a citation, once the page has drawn her own changes. */
  async citedLabels() {
    await this.settled();
    return { ...this.shownLabels, seen: this.notation.state };
  }

  /** Resolves when the page has drawn her own changes. */
  async settled() {
    while (this.busy) await new Promise((resolve) => this.addEventListener("status", resolve, { once: true }));
  }

  /** @param {string[]} names */
  tell(...names) {
    for (const name of names) this.dispatchEvent(new Event(name));
  }

  /** @param {string} task */
  preferredItems(task) {
    return countingLayer(this.score, task)?.items ?? [];
  }

  /** @type {(row: string, onset: number) => SVGElement | null} */
  labelAt(row, onset) {
    const position = this.rows[row]?.items.findIndex((item) => sameTime(item.onset, onset));
    return this.sheet.querySelector(`[id="${row}-${position}"]`);
  }

  /**
   * Save a correction, and bring its layer into view.
   * @type {(what: string, change: Record<string, any>, onset?: number, sight?: Sight) => Promise<boolean>}
   */
  correct(what, change, onset = change.onset, sight = this.sight) {
    if (!["patterns", "motifs"].includes(change.task)) this.#showCounting(change.task);
    return this.saver.save(correctionStep(this.id, what, change, sight, onset));
  }

  /**
   * Save corrections of one place that were typed in one go, and are undone as one.
   * @type {(changes: [what: string, change: Record<string, any>][], sight?: Sight) => void}
   */
  correctTogether(changes, sight = this.sight) {
    for (const [, { task }] of changes) this.#showCounting(task);
    const steps = changes.map(([what, change]) => correctionStep(this.id, what, change, sight));
    for (const step of joined(steps)) this.saver.save(step);
  }

  /**
   * Mark a passage as checked, and bring its layer into view.
   * @type {(task: string, span: import("../types.js").Span) => void}
   */
  check(task, span) {
    this.#showCounting(task);
    this.saver.save(checkStep(this.id, task, span, this.sight));
  }

  /**
   * Switch a task's labels on again, if the address hides them.
   * @param {string} task
   */
  unhide(task) {
    const hidden = hiddenTasks(this.parameters);
    if (!hidden.includes(task)) return;
    this.choose("hide", hidden.filter((other) => other !== task).join());
    this.reload();
  }

  /** @param {string} task */
  #showCounting(task) {
    this.unhide(task);
    if (STATED.includes(task)) return;
    for (const [name, value] of Object.entries(shownFor(task))) this.choose(name, value);
    if (this.parameters.get("labels") !== "both") this.choose("labels", "");
  }

  /**
   * Turn to the page that has a time, while the focus stays where it is.
   * @param {number} time
   */
  turnTo(time) {
    this.#scrollDue = undefined;
    if (!this.isTurning && holds(this.page, time)) return;
    // The server would round a time just before a barline into the next measure.
    this.#wanted = measureAt(this.score, time).onset;
    this.frame.ariaBusy = "true";
    this.tell("turning");
    this.reload();
  }

  /**
   * Turn to a time, and scroll to its system. What is selected stays so.
   * @param {number} time
   */
  goTo(time) {
    this.turnTo(time);
    this.#scrollDue = time;
    this.#scroll();
  }

  /**
   * Fetch the page that has a time, so that turning to it takes no time.
   * @param {number} time
   */
  preparePage(time) {
    const page = this.#pageAt(time);
    if (this.#next?.page === page) return;
    this.#next = { page, revision: this.saver.revision, content: fetchContent(this.id, this.parameters, time) };
    // It is asked for again when it is needed.
    this.#next.content.catch(() => {});
  }

  /** One request runs at a time, and what changes meanwhile is fetched after it. */
  async reload() {
    this.#stale = true;
    if (this.#loading) return;
    this.#loading = true;
    this.trouble = "";
    try {
      while (this.#stale && this.#isShown) {
        this.#stale = false;
        const saved = this.saver.undrawn.filter((step) => step.answer);
        const content = await this.#fetch(this.#wanted ?? this.page.onset);
        if (!this.#isShown) return;
        this.saver.undrawn = this.saver.undrawn.filter((step) => !saved.includes(step));
        this.#redraw(content, saved);
      }
    } catch (error) {
      this.trouble = `The page could not be ${this.isTurning ? "turned" : "drawn again"}. ${messageOf(error)}`;
    } finally {
      this.#loading = false;
      this.frame.ariaBusy = "false";
      this.tell("status");
    }
  }

  /** @type {(name: string, value: string) => void} */
  choose(name, value) {
    if (this.#leaving || (this.parameters.get(name) ?? "") === value) return;
    this.parameters = rewriteAddress({ [name]: value });
    Object.assign(document.getElementById(name) ?? {}, { value });
  }

  /** @param {number} time */
  async #fetch(time) {
    const isNext = this.#next?.page === this.#pageAt(time);
    const ahead = isNext && this.#next?.revision === this.saver.revision ? this.#next.content : undefined;
    this.#next = undefined;
    return (await ahead?.catch(() => undefined)) ?? fetchContent(this.id, this.parameters, time);
  }

  /** @param {number} time */
  #pageAt(time) {
    return this.notation.starts.findLastIndex((start) => start < time + SLACK) + 1;
  }

  #scroll() {
    const system = !this.isTurning && this.geometry.systemAt(this.#scrollDue ?? NaN);
    if (!system) return;
    this.#scrollDue = undefined;
    reveal(this, [system]);
  }

  /** Each still says what she saw when she made it, and not what this page shows. */
  #restoreUnsaved() {
    const sight = new Sight(this.score, this.saver, this);
    for (const { what, change, onset, seen, error } of this.saver.beforeReload.splice(0)) {
      const step = correctionStep(this.id, what, change ?? {}, sight, onset);
      this.saver.undrawn.push(Object.assign(step, { seen, error: error ?? "The page was reloaded first." }));
    }
  }

  get #isShown() {
    return this.frame.isConnected && !this.#leaving;
  }

  #rows() {
    return labelRows(this.score, this.parameters.get("labels") ?? "", hiddenTasks(this.parameters));
  }

  /** @returns {import("./sight.js").Shown} */
  #shown() {
    const kinds = shownKinds(this).map(({ name }) => name);
    const withPhrases = Boolean(this.parameters.get("form"));
    /** @param {import("../types.js").Item} item */
    const hides = ({ kind, level = "section" }) => (kind ? !kinds.includes(kind) : level !== "section" && !withPhrases);
    return { layers: shownLayers(this), hides };
  }

  /** @type {(content: Content, saved: import("../changes.js").Step[]) => void} */
  #redraw({ score, notation, comments, renewing, revision }, saved) {
    const before = labelRows(this.score, "");
    const old = this.sheet;
    const focused = document.activeElement;
    const [row, position] = focused?.id.split("-") ?? [];
    const focusedOnset = this.rows[row]?.items[Number(position)]?.onset;
    if (notation.page !== this.notation.page) this.parameters = rewriteAddress({ page: notation.page, edit: "" });
    this.#next = undefined;
    this.score = score;
    this.notation = notation;
    this.comments = comments;
    this.renewing = renewing;
    this.revision = revision;
    if (holds(this.page, this.#wanted ?? NaN)) this.#wanted = undefined;
    this.rows = this.#rows();
    this.motifs.update();
    this.shown = this.#shown();
    this.sheet = this.#engrave();
    const hadFocus = old.contains(focused);
    old.replaceWith(this.sheet);
    const own = saved.map(({ change, onset }) => ({ task: change?.task, onset: Number(onset) }));
    this.#light([...own, ...changedLabels(before, labelRows(score, ""))]);
    this.#finish();
    this.#scroll();
    if (hadFocus) (this.labelAt(row, focusedOnset) ?? this.sheet).focus({ preventScroll: true });
  }

  /** @param {{task: string, onset: number}[]} labels */
  #light(labels) {
    this.lit.push(...labels);
    setTimeout(() => {
      this.lit = this.lit.filter((label) => !labels.includes(label));
      if (this.frame.isConnected) this.tell("moved");
    }, LIT_MILLISECONDS);
  }

  #engrave() {
    const sheet = element("div", { className: "sheet card", tabIndex: 0, id: "sheet" }, parseSvg(this.notation.svg));
    sheet.ariaLabel = "The score. The arrow keys choose a note, and Enter opens it.";
    colourVoices(sheet, this.score, this.parameters);
    mark(sheet, this.parameters.get("lit")?.split(" ") ?? [], "lit");
    const outside = new Set(this.parameters.has("check") ? notesOutside(this.score, this.parameters) : []);
    for (const head of sheet.querySelectorAll(".note")) head.classList.toggle("outside", outside.has(head.id.split("-")[0]));
    return sheet;
  }

  /** What needs the sheet to be in the document. */
  #finish() {
    const wanted = this.parameters.get("relations") ?? "";
    drawRelations(this.sheet, Object.entries(this.notation.relations).filter(([name]) => [name, "all"].includes(wanted)));
    if (this.parameters.get("form")) drawForm(this.sheet, this.score, this.rows.form?.items ?? []);
    colourPatterns(this);
    this.#geometry = undefined;
    this.tell("drawn", "moved", "status");
    if (this.renewing.length) this.#awaitRenewal();
  }

  #awaitRenewal() {
    clearTimeout(this.#renewal);
    const isLongWait = this.renewing.every((task) => task === "motifs");
    this.#renewal = setTimeout(async () => {
      if (!this.frame.isConnected) return;
      const left = await renewingOf(this.id, this.renewing).catch(() => this.renewing);
      if (left.length && left.length === this.renewing.length) this.#awaitRenewal();
      else this.reload();
    }, isLongWait ? BACKLOG_MILLISECONDS : RENEWAL_MILLISECONDS);
  }
}
