/** The fields for a range's first and last measure. The range follows them as they are typed. */

import { element, submitting } from "../dom.js";
import { labelled } from "../forms.js";
import { isPerformance, measuresOf, movementStart, spanOfMeasures } from "./places.js";

/** @typedef {import("../types.js").Span} Span */

export class Ends {
  #first = element("input", { id: "range-first", size: 4 });
  #last = element("input", { id: "range-last", size: 4 });
  /** Where the numbers start again in each movement, the range stays in the one that starts here. */
  #movement = 0;
  /** Whether the fields have been typed in since the range was chosen in the music. */
  #typed = false;
  #lastTyped = false;
  /** Whether the range is being changed from here. */
  #selecting = false;

  /**
   * @param {import("./desk.js").Desk} desk
   * @param {import("./selection.js").Selection} selection
   */
  constructor(desk, selection) {
    this.desk = desk;
    this.selection = selection;
    const fields = [labelled("First measure", this.#first), labelled("Last measure", this.#last)];
    this.element = submitting(
      "row",
      () => desk.turnTo(this.span().onset),
      ...fields,
      element("button", {}, "Select"),
    );
    this.element.hidden = isPerformance(desk.score);
    this.element.oninput = ({ target }) => this.#follow(target === this.#last);
  }

  /** The range to act on. It throws rather than give another one than the fields name. */
  span() {
    if (this.#typed && !this.#named()) {
      const [from, to] = this.#numbers();
      throw new Error(`The score has no measures from “${from}” to “${to}”.`);
    }
    return /** @type {Span} */ (this.selection.span);
  }

  /** Show a range that has been chosen in the music. */
  update() {
    if (this.#selecting) return;
    const span = /** @type {Span} */ (this.selection.span);
    [this.#first.value, this.#last.value] = measuresOf(this.desk.score, span);
    this.#movement = movementStart(this.desk.score, span.onset);
    this.#typed = this.#lastTyped = false;
  }

  #numbers() {
    const from = this.#first.value.trim();
    return [from, this.#last.value.trim() || from];
  }

  /** @param {string[]} numbers */
  #named([from, to] = this.#numbers()) {
    const { score } = this.desk;
    return spanOfMeasures(score, from, to, this.#movement) ?? spanOfMeasures(score, from, to);
  }

  /** @param {boolean} inLast */
  #follow(inLast) {
    this.#typed = true;
    this.#lastTyped ||= inLast;
    const [from] = this.#numbers();
    const overtakesLast = !this.#named() && this.#named([from, from]);
    if (overtakesLast && !this.#lastTyped) this.#last.value = from;
    const span = this.#named();
    if (!span) return;
    this.element.querySelector(".error")?.remove();
    this.#selecting = true;
    this.selection.select(span);
    this.#selecting = false;
    this.desk.turnTo(span.onset);
  }
}
