/** What a person saw when she made a change, and whether somebody else has changed it since. */

import { labelName } from "./labels.js";
import { isPredicted } from "./origins.js";
import { endOf, SLACK } from "./places.js";

/** @typedef {import("../types.js").Item} Item */
/** @typedef {import("../types.js").Span} Span */
/** @typedef {Span & {notes?: string[], motifs?: string[]}} Place What a change is about. */

/**
 * @typedef {object} Claim What a request says that its author saw.
 * @property {Item[]} seen
 * @property {boolean} rereading Whether the model may have changed its labels for her own sake.
 */

/**
 * @typedef {object} Shown What the page has drawn.
 * @property {import("./rows.js").Rows} layers By task.
 * @property {(item: Item) => boolean} hides Whether it leaves out labels of that level or kind.
 */

/** The labels on the page at one moment, together with her own changes that were still under way. */
export class Sight {
  /**
   * @param {import("../types.js").Score} score
   * @param {import("./saving.js").Saver} saver
   * @param {{revision: number, renewing: string[]}} fetched When the score was fetched.
   * @param {Shown} shown
   */
  constructor(score, saver, { revision, renewing }, shown = { layers: {}, hides: () => true }) {
    this.score = score;
    this.shown = shown;
    this.saver = saver;
    this.revision = revision;
    this.renewing = renewing;
    this.undrawn = [...saver.undrawn];
  }

  /** Whether her own changes, or what the models make of them, may have moved the labels on. */
  get isBehind() {
    return this.renewing.some((task) => task !== "motifs") || this.saver.guiding > 0 || this.saver.revision !== this.revision;
  }

  /**
   * It is asked when the change is sent, and by then her earlier ones have their answers.
   * @type {(task: string, place: Place) => Claim}
   */
  claim(task, { notes = [], motifs, ...place }) {
    const own = this.undrawn.flatMap(({ answer }) => (answer?.task === task ? labelsSetBy(answer) : []));
    /** @param {Item} item */
    const isThere = (item) => {
      if (motifs) return motifs.includes(`${item.motif}`);
      return touch(this.#spanOf(item), place) || item.notes?.some((id) => notes.includes(id));
    };
    return { seen: [...this.#drawn(task), ...own].filter(isThere), rereading: this.isBehind };
  }

  /**
   * Whether the labels that stand there now may give way: those that her own changes account for,
   * and predictions that the page does not draw.
   * @param {string} task
   * @param {Item[]} current
   * @param {boolean} vouching Whether she must have seen the model's labels too, as for a check.
   */
  explains(task, current, vouching) {
    const earlier = this.saver.made.filter((step) => step.answer?.task === task);
    // What she has changed comes back when she undoes it.
    const hers = earlier.flatMap((step) => [...labelsSetBy(step.answer), ...(step.seen ?? [])]);
    const known = [...this.#drawn(task), ...hers];
    /** @param {Item} item */
    const isKnown = (item) => known.some((other) => isSame(item, other) && this.#overlap(item, other));
    /** @param {Item} item */
    const isModels = (item) => !vouching && isPredicted(item) && !item.author;
    /** @param {Item} item */
    const isHidden = (item) => !this.shown.layers[task] || this.shown.hides(item);
    if (this.isBehind) return current.every((item) => isModels(item) || isKnown(item));
    return current.length > 0 && current.every((item) => isHidden(item) && isModels(item));
  }

  /** @param {string} task */
  #drawn(task) {
    return (this.shown.layers[task]?.items ?? []).filter((item) => !this.shown.hides(item));
  }

  /** @param {Item} item */
  #spanOf(item) {
    const onset = item.from ? this.score.notes[Number(item.from.slice(1))].onset : item.onset;
    return { onset, duration: item.duration ?? 0 };
  }

  /** @type {(a: Item, b: Item) => boolean} */
  #overlap(a, b) {
    const [one, other] = [this.#spanOf(a), this.#spanOf(b)];
    const shared = Math.min(endOf(one), endOf(other)) - Math.max(one.onset, other.onset);
    return shared > SLACK || Math.abs(one.onset - other.onset) < SLACK;
  }
}

/** @type {(a: Span, b: Span) => boolean} */
const touch = (a, b) => a.onset < endOf(b) + SLACK && b.onset < endOf(a) + SLACK;

/** @type {(a: Item, b: Item) => boolean} */
const isSame = (a, b) => labelName(a) === labelName(b) && (a.author ?? "") === (b.author ?? "");

/**
 * The labels of a stored correction or check, as the document will have them.
 * @param {{items: Item[], author: string, remove: boolean}} correction
 * @returns {Item[]}
 */
function labelsSetBy({ items, author, remove }) {
  // A chord that was only given a key is still the model's.
  const sourceOf = (/** @type {Item} */ item) => (item.confidence === undefined ? "correction" : "model");
  return remove ? [] : items.map((item) => ({ ...item, source: sourceOf(item), author }));
}
