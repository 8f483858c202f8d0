/** Where times and labels are on an engraved page, in pixels from the corner of its frame. */

import { endOf, isPerformance, measureAt, SLACK } from "./places.js";

/** @typedef {{left: number, top: number, right: number, bottom: number}} Area */
/** @typedef {{time: number, x: number}} Anchor */
/** @typedef {{element: Element, staves: Area, whole: Area, start: number, end: number, anchors: Anchor[]}} System */

const ROW_PIXELS = 22;

/**
 * Where a task's row would begin in a system that has none of its labels.
 * @type {(system: System, task: string) => number}
 */
function emptyRowTop({ staves, whole }, task) {
  if (task === "symbols" || task === "cadence") return staves.top - 1.7 * ROW_PIXELS;
  return task === "figures" ? staves.bottom + ROW_PIXELS / 2 : whole.bottom + 3;
}

export class Geometry {
  /** @type {(Area & {id: string})[] | undefined} */
  #heads;

  /**
   * @param {HTMLElement} frame
   * @param {import("../types.js").Score} score
   * @param {import("../types.js").Span} page
   */
  constructor(frame, score, page) {
    this.frame = frame;
    this.score = score;
    const found = [...Map.groupBy(this.anchors(score, page), ({ element }) => element.closest(".system") ?? element.closest("svg"))];
    const starts = found.map(([, own]) => own[0].time);
    // A row of a piano roll starts anywhere, and a system with a measure.
    if (!isPerformance(score)) for (const [index, time] of starts.entries()) starts[index] = measureAt(score, time).onset;
    starts[0] = page.onset;
    /** @type {System[]} */
    this.systems = found.map(([system, own], index) => {
      const element = /** @type {Element} */ (system);
      const whole = this.areaOf([element]);
      const end = starts[index + 1] ?? endOf(page);
      const lines = [...element.querySelectorAll(".staff > path, .keyboard > rect")];
      const staves = lines.length ? this.areaOf(lines) : whole;
      return { element, staves, whole, start: starts[index], end, anchors: [...own, { time: end, x: staves.right }] };
    });
  }

  /**
   * The leftmost head at each onset, and the start of each measure where no note starts.
   * @type {(score: import("../types.js").Score, page: import("../types.js").Span) => (Anchor & {element: Element})[]}
   */
  anchors(score, page) {
    const found = new Map();
    for (const element of this.frame.querySelectorAll(".note[id]")) {
      const note = /^n\d+$/.test(element.id) && score.notes[Number(element.id.slice(1))];
      if (!note || !note.duration) continue;
      const x = this.areaOf([element.querySelector(".notehead") ?? element]).left;
      if (x < (found.get(note.onset)?.x ?? Infinity)) found.set(note.onset, { time: note.onset, x, element });
    }
    const drawn = [...this.frame.querySelectorAll(".measure")];
    const bars = score.measures.filter((bar) => bar.onset > page.onset - SLACK && bar.onset < endOf(page) - SLACK);
    for (const [index, element] of drawn.length === bars.length ? drawn.entries() : []) {
      const time = bars[index].onset;
      const line = element.querySelector(".staff > path");
      if (line && !found.has(time)) found.set(time, { time, x: this.areaOf([line]).left + 8, element });
    }
    return [...found.values()].sort((a, b) => a.time - b.time);
  }

  /** @type {(elements: Element[]) => Area} */
  areaOf(elements) {
    const corner = this.frame.getBoundingClientRect();
    const boxes = elements.map((one) => one.getBoundingClientRect());
    return {
      left: Math.min(...boxes.map((box) => box.left)) - corner.left,
      right: Math.max(...boxes.map((box) => box.right)) - corner.left,
      top: Math.min(...boxes.map((box) => box.top)) - corner.top,
      bottom: Math.max(...boxes.map((box) => box.bottom)) - corner.top,
    };
  }

  /** @param {number} time */
  systemAt(time) {
    return this.systems.find(({ start, end }) => start < time + SLACK && time < end - SLACK);
  }

  /** @type {(system: System, time: number) => number} */
  xAt({ anchors }, time) {
    const index = Math.max(anchors.findLastIndex((anchor) => anchor.time < time + SLACK), 0);
    const before = anchors[index];
    const after = anchors[index + 1];
    if (!after || time < before.time) return before.x;
    return before.x + ((after.x - before.x) * (time - before.time)) / (after.time - before.time);
  }

  /**
   * Where a task's label at a time stands or would stand: its left edge, and the top and the middle of its row.
   * @param {number} time
   * @param {string} task
   */
  slotAt(time, task) {
    const system = this.systemAt(time);
    if (!system) return undefined;
    const x = this.xAt(system, time);
    const labels = [...system.element.querySelectorAll(`.label[id^="${task}-"]`)].map((label) => this.areaOf([label]));
    const [nearest] = labels.sort((a, b) => Math.abs(a.left - x) - Math.abs(b.left - x));
    const top = nearest?.top ?? emptyRowTop(system, task);
    return { x, top, y: (top + (nearest?.bottom ?? top + ROW_PIXELS)) / 2, system };
  }

  /**
   * A span's part in each system, as high as the staves.
   * @param {import("../types.js").Span} span
   */
  bands(span) {
    const crossed = this.systems.filter(({ start, end }) => start < endOf(span) - SLACK && end > span.onset + SLACK);
    return crossed.map((system) => {
      const left = this.xAt(system, Math.max(span.onset, system.start)) - 5;
      const right = endOf(span) > system.end - SLACK ? system.staves.right : this.xAt(system, endOf(span)) - 7;
      return { ...system.staves, left, right: Math.max(right, left + 8), system };
    });
  }

  /**
   * The note whose head is nearest to the pointer, if it is within `reach` pixels.
   * @type {(event: MouseEvent, reach?: number) => import("../types.js").Note | undefined}
   */
  noteAt({ clientX, clientY }, reach = Infinity) {
    const corner = this.frame.getBoundingClientRect();
    const [x, y] = [clientX - corner.left, clientY - corner.top];
    const heads = () => [...this.frame.querySelectorAll(".note[id]")].filter(({ id }) => /^n\d+(-t\d+)?$/.test(id));
    this.#heads ??= heads().map((head) => ({ id: head.id, ...this.areaOf([head.querySelector(".notehead") ?? head]) }));
    /** @param {Area} area */
    const distance = ({ left, right, top, bottom }) => Math.hypot(Math.max(left - x, x - right, 0), (top + bottom) / 2 - y);
    const [nearest] = this.#heads.filter((head) => distance(head) < reach).sort((a, b) => distance(a) - distance(b));
    return nearest && this.score.notes[parseInt(nearest.id.slice(1))];
  }

  /**
   * The onset under the pointer, and whether the pointer is on the staves.
   * @param {MouseEvent} event
   */
  timeAt({ clientX, clientY }) {
    const corner = this.frame.getBoundingClientRect();
    const x = clientX - corner.left;
    const y = clientY - corner.top;
    const distance = (/** @type {System} */ { staves }) => Math.max(staves.top - y, y - staves.bottom, 0);
    const [system] = this.systems.toSorted((a, b) => distance(a) - distance(b));
    if (!system) return undefined;
    const onsets = system.anchors.slice(0, -1);
    const { time } = onsets.findLast((anchor) => anchor.x - 6 <= x) ?? onsets[0];
    return { time, onStaves: !distance(system) && x > system.staves.left && x < system.staves.right };
  }
}
