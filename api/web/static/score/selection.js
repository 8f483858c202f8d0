/** Selecting a range of the music with the pointer or with Shift and the arrow keys. */

import { endOf, measureAt, neighbour, SLACK } from "./places.js";

/** @typedef {import("../types.js").Span} Span */

const DRAG_PIXELS = 8;
const REACH_PIXELS = 30;

/** Its event `changed` comes with each new range. */
export class Selection extends EventTarget {
  /** @type {Span | undefined} */
  span;
  /** @type {import("../types.js").Note | undefined} The nearest to where she last pressed the pointer. */
  pointed;
  /** The end that stays while the other one moves. */
  #anchor = 0;
  #dragged = false;

  /**
   * @param {import("./desk.js").Desk} desk
   * @param {() => number | undefined} chosenOnset Where a range starts that is not dragged.
   */
  constructor(desk, chosenOnset) {
    super();
    this.desk = desk;
    this.chosenOnset = chosenOnset;
    desk.frame.addEventListener("pointerdown", (event) => this.#drag(event));
    desk.frame.addEventListener("click", (event) => this.#click(event), { capture: true });
  }

  /** @type {(span: Span, anchor?: number) => void} */
  select({ onset, duration }, anchor = onset) {
    this.span = { onset, duration };
    this.#anchor = anchor;
    this.dispatchEvent(new Event("changed"));
    this.desk.tell("moved");
  }

  clear() {
    this.span = undefined;
    this.desk.tell("moved");
  }

  /**
   * Left and right move the range's free end by a beat, and up and down by a measure.
   * @type {(arrow: string, from?: number) => void}
   */
  extend(arrow, from = this.chosenOnset() ?? this.desk.page.onset) {
    const { beats, score } = this.desk;
    const direction = ["ArrowRight", "ArrowDown"].includes(arrow) ? 1 : -1;
    const stops = ["ArrowUp", "ArrowDown"].includes(arrow) ? score.measures.map((bar) => bar.onset) : beats;
    const anchor = this.span ? this.#anchor : from;
    let free = anchor;
    if (this.span) free = this.span.onset < anchor - SLACK ? this.span.onset : endOf(this.span);
    const others = [...stops, endOf(measureAt(score, Infinity))].filter((time) => Math.abs(time - anchor) > SLACK);
    const moved = neighbour(others, free, direction);
    if (moved === undefined) return;
    this.select({ onset: Math.min(anchor, moved), duration: Math.abs(moved - anchor) }, anchor);
    this.desk.turnTo(moved > anchor ? moved - 0.05 : moved);
  }

  /**
   * From the notes at one time to those at another.
   * @param {number[]} times
   */
  #between(...times) {
    const { score } = this.desk;
    const first = Math.min(...times);
    const last = Math.max(...times);
    const next = score.notes.find((note) => note.onset > last + SLACK)?.onset ?? Infinity;
    return { onset: first, duration: Math.min(next, endOf(measureAt(score, last))) - first };
  }

  /** @param {Span} other */
  #include(other) {
    const own = this.span ?? other;
    const onset = Math.min(own.onset, other.onset);
    const from = this.span && other.onset > own.onset ? endOf(other) : Math.max(endOf(own), endOf(other));
    this.select({ onset, duration: from - onset });
  }

  /** @param {PointerEvent} down */
  #drag(down) {
    this.#dragged = false;
    const start = this.desk.sheet.contains(/** @type {Node} */ (down.target)) && this.desk.geometry.timeAt(down);
    if (!start || down.button) return;
    const from = (this.pointed = this.desk.geometry.noteAt(down));
    if (down.pointerType === "touch") return;
    const released = new AbortController();
    const move = (/** @type {PointerEvent} */ event) => {
      this.#dragged ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > DRAG_PIXELS;
      if (!this.#dragged) return;
      const { geometry, picking } = this.desk;
      const now = geometry.timeAt(event);
      if (picking && from && !this.span) picking(from, geometry.noteAt(event));
      else if (now) this.select(this.#between(start.time, now.time));
    };
    addEventListener("pointermove", move, { signal: released.signal });
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => released.abort(), { signal: released.signal });
  }

  /**
   * A click between the notes selects a measure. Shift, or a second tap, extends the range.
   * While notes are picked, it takes the nearest, since a finger seldom hits a note's head.
   * @param {MouseEvent} event
   */
  #click(event) {
    const target = /** @type {Element} */ (event.target);
    // Enter on a label makes a click without a position.
    if (!(event instanceof MouseEvent) || !this.desk.sheet.contains(target)) return;
    const place = this.desk.geometry.timeAt(event);
    const onItem = target.closest(".note, .label, .motif-names");
    const extending = event.shiftKey || (this.span && /** @type {PointerEvent} */ (event).pointerType === "touch");
    if (this.#dragged) event.stopPropagation();
    else if (this.desk.picking && !(event.shiftKey && this.span)) this.#pickNearest(event);
    else if (place && extending) {
      event.stopPropagation();
      const chosen = this.chosenOnset();
      if (!this.span && chosen !== undefined) this.select(this.#between(chosen));
      this.#include(onItem && event.shiftKey ? this.#between(place.time) : measureAt(this.desk.score, place.time));
    } else if (place?.onStaves && !onItem) this.select(measureAt(this.desk.score, place.time));
  }

  /** @param {MouseEvent} event */
  #pickNearest(event) {
    event.stopPropagation();
    const note = this.desk.geometry.noteAt(event, REACH_PIXELS);
    if (note) this.desk.picking?.(note);
  }
}
