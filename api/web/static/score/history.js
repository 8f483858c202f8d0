/** The score's corrections, the latest first, each with a button to undo it. */

import { get, request, scorePath } from "../api.js";
import { button, element, errorBox, keepingFocus } from "../dom.js";
import { describe } from "./labels.js";
import { measuresOf, placeName } from "./places.js";

/** @typedef {{id: string, task: string, remove: boolean, items: import("../types.js").Item[], author: string, created: string, checked: any}} Correction */

const LATEST = 4;

export class History {
  element = element("ul", { className: "history" });
  #all = false;
  #turn = 0;

  /**
   * @param {import("./desk.js").Desk} desk
   * @param {() => void} refocus For when the button that had the focus is gone.
   */
  constructor(desk, refocus) {
    this.desk = desk;
    this.refocus = refocus;
    this.path = `${scorePath(desk.id)}/corrections`;
  }

  async update() {
    // Today's corrections are not those of former labels.
    if (this.desk.parameters.has("as_of")) return;
    const turn = ++this.#turn;
    let lines;
    try {
      /** @type {Correction[]} */
      const found = (await get(this.path)).reverse();
      lines = found.slice(0, this.#all ? undefined : LATEST).map((correction) => this.#line(correction));
      const showAll = () => {
        this.#all = true;
        return this.update();
      };
      if (lines.length < found.length) lines.push(element("li", {}, button(`All ${found.length} changes`, showAll, "quiet")));
    } catch (error) {
      lines = [element("li", {}, errorBox(error))];
    }
    if (turn === this.#turn) keepingFocus(this.element, () => this.element.replaceChildren(...lines), this.refocus);
  }

  /** @param {Correction} correction */
  #line(correction) {
    const { id, task, items, author, created, checked } = correction;
    const { saver, score, editable } = this.desk;
    const onset = checked?.onset ?? items[0]?.onset;
    const undo = () => {
      saver.done = saver.done.filter((step) => step.answer?.id !== id);
      saver.save({ what: "the undoing", onset, send: () => request("DELETE", `${this.path}/${id}`) });
    };
    const place = checked || onset === undefined ? "" : `${placeName(score, onset)}: `;
    const when = new Date(created).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
    const text = `${place}${this.#what(correction)} (${task}), ${author}, ${when} `;
    return element("li", {}, text, ...(editable ? [Object.assign(button("Undo", undo, "quiet"), { id: `undo-${id}` })] : []));
  }

  /** @param {Correction} correction */
  #what({ remove, items, checked }) {
    const [item] = items;
    if (checked) return `Checked mm. ${measuresOf(this.desk.score, checked).join("–")}`;
    const verb = remove ? "Removed" : "Set";
    if (!item) return `${verb} nothing`;
    if (item.from) return `${verb} ${item.from} to ${item.to}`;
    if (item.kind) return `${remove ? "Rejected" : "Set"} ${item.kind}`;
    if (item.function) return `Set the part: ${item.function}`;
    if (item.level) return `${verb} ${item.level} start`;
    return `${verb} ${describe(item)}${items.length > 1 ? ` and ${items.length - 1} more` : ""}`;
  }
}
