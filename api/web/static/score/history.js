/** The score's corrections, the latest first, each with a button to undo it. */

import { failure } from "../answers.js";
import { get, request, scorePath } from "../api.js";
import { button, element, keepingFocus } from "../dom.js";
import { capitalized } from "../kinds.js";
import { describe } from "./labels.js";
import { passagesName, placeName } from "./places.js";
import { mayRemove } from "./refusals.js";

/** @typedef {{id: string, task: string, remove: boolean, items: import("../types.js").Item[], author: string, created: string, checked: any, summary?: string}} Correction */

const LATEST = 4;

/**
 * The id of a change's later part begins with that of its first.
 * @param {Correction} correction
 */
const changeOf = ({ id }) => /^([0-9a-f]{32})-/.exec(id)?.[1] ?? id;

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
      const log = (await get(this.path)).reverse();
      const found = [...Map.groupBy(log, changeOf).values()];
      lines = found.slice(0, this.#all ? undefined : LATEST).map((parts) => this.#line(parts));
      const showAll = () => {
        this.#all = true;
        return this.update();
      };
      if (lines.length < found.length) lines.push(element("li", {}, button(`All ${found.length} changes`, showAll, "quiet")));
    } catch (error) {
      lines = [element("li", {}, failure(error, () => this.update()))];
    }
    if (turn === this.#turn) keepingFocus(this.element, () => this.element.replaceChildren(...lines), this.refocus);
  }

  /** @param {Correction[]} parts Of one change, the latest first. */
  #line(parts) {
    const { id, items, author, created, checked } = parts[parts.length - 1];
    const { saver, score, editable, caller } = this.desk;
    const onset = checked?.onset ?? items[0]?.onset;
    const undo = () => {
      const left = parts.map((part) => part.id);
      saver.done = saver.done.filter((step) => !left.includes(step.answer?.id));
      const send = async () => {
        // A second try goes on with the parts that are left.
        for (; left.length; left.shift()) await request("DELETE", `${this.path}/${left[0]}`);
        return {};
      };
      saver.save({ what: "the undoing", onset, send, signature: `undo ${id}` });
    };
    const place = checked || onset === undefined ? "" : `${placeName(score, onset)}: `;
    const when = new Date(created).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
    const what = parts.toReversed().map((part) => `${this.#what(part)} (${part.task})`);
    const line = element("li", {}, `${place}${what.join(", ")}, ${author}, ${when} `);
    if (editable && mayRemove(caller, author)) line.append(Object.assign(button("Undo", undo, "quiet"), { id: `undo-${id}` }));
    return line;
  }

  /** @param {Correction} correction */
  #what({ remove, items, checked, summary }) {
    const [item] = items;
    if (checked) return `Checked ${passagesName(this.desk.score, [checked])}`;
    if (summary) return capitalized(summary);
    const verb = remove ? "Removed" : "Set";
    if (!item) return `${verb} nothing`;
    if (item.from) return `${verb} ${item.from} to ${item.to}`;
    if (item.kind) return `${remove ? "Rejected" : "Set"} ${item.kind}`;
    if (item.function) return `Set the part: ${item.function}`;
    if (item.level) return `${verb} ${item.level} start`;
    return `${verb} ${describe(item)}${items.length > 1 ? ` and ${items.length - 1} more` : ""}`;
  }
}
