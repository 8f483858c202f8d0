/** Keeps the music that sounds in the window, unless the listener reads or types elsewhere. */

import { holds } from "./places.js";
import { isInView, reveal } from "./scrolling.js";
import { timeAfter } from "./ways.js";

/** After she has scrolled, the page stays still for at least so long. */
const REST_MILLISECONDS = 4000;
/** No scroll of our own takes longer. */
const GLIDE_MILLISECONDS = 1000;
const SCROLL_KEYS = ["ArrowUp", "ArrowDown", "PageUp", "PageDown", "Home", "End"];

const isTyping = () => Boolean(document.activeElement?.matches("input:not(.player *), textarea, dialog *"));

export class Follower {
  /** @type {number | undefined} When she last moved the page herself, unless it follows again. */
  #takenAt;
  #scrolledAt = -Infinity;
  /** @type {number | undefined} The start of the system that was last brought into view. */
  #revealed;
  #isTurning = false;
  #ended = new AbortController();

  /**
   * @param {import("./desk.js").Desk} desk
   * @param {Follower} [before] That of the view which this one replaces.
   */
  constructor(desk, before) {
    this.desk = desk;
    if (before) this.#takenAt = before.#takenAt;
    const options = { signal: this.#ended.signal, capture: true, passive: true };
    const take = () => (this.#takenAt = performance.now());
    /** @param {Event} event */
    const scrolled = ({ target }) => {
      const isOurs = performance.now() - this.#scrolledAt < GLIDE_MILLISECONDS;
      if (!isOurs && target instanceof Node && target.contains(desk.frame)) take();
    };
    addEventListener("scroll", scrolled, options);
    // These tell of her scrolling also during our own.
    for (const name of ["wheel", "touchmove"]) addEventListener(name, take, options);
    addEventListener("keydown", ({ key }) => SCROLL_KEYS.includes(key) && take(), options);
    desk.frame.addEventListener("pointerdown", take, options);
    desk.addEventListener("turning", () => this.#isTurning || take(), options);
  }

  /**
   * Returns whether the music is where she can see it, or is on its way there.
   * @param {import("../types.js").Span[]} ahead What is left to play, from what sounds now.
   */
  follow(ahead) {
    const { desk } = this;
    const time = ahead[0].onset;
    const system = desk.geometry.systemAt(time);
    const isSeen = Boolean(system && isInView(desk, system));
    if (isTyping() || desk.trouble) return isSeen;
    if (this.#takenAt !== undefined) {
      if (!isSeen || performance.now() - this.#takenAt < REST_MILLISECONDS) return isSeen;
      this.#takenAt = undefined;
      this.#revealed = system?.start;
    }
    if (!holds(desk.page, time)) this.#turnTo(time);
    if (!system) return true;
    const afterPage = timeAfter(ahead, desk.page);
    if (afterPage !== undefined) desk.preparePage(afterPage);
    if (system.start !== this.#revealed) {
      const afterSystem = timeAfter(ahead, { onset: system.start, duration: system.end - system.start });
      // After a jump back the window moves only when the music does.
      const next =
        afterSystem !== undefined && afterSystem > time ? desk.geometry.systemAt(afterSystem) : undefined;
      this.#revealed = system.start;
      this.#scrolledAt = performance.now();
      reveal(desk, next ? [system, next] : [system], { smooth: isSeen });
    }
    return true;
  }

  /** Go back to the music at once. */
  resume() {
    this.#takenAt = this.#revealed = undefined;
    if (this.desk.trouble) this.desk.reload();
  }

  end() {
    this.#ended.abort();
  }

  /** @param {number} time */
  #turnTo(time) {
    this.#scrolledAt = performance.now();
    if (this.desk.isTurning) return;
    this.#isTurning = true;
    this.desk.turnTo(time);
    this.#isTurning = false;
  }
}
