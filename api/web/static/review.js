/** The labels that the models are least sure of, each to be accepted or fixed. */

import { pageOf, pager, refresh, scoreLink } from "./address.js";
import { follow, get, scorePath } from "./api.js";
import { authorField, correctionStep } from "./changes.js";
import { box, button, counted, element, errorBox, faint, percent, submitting, whenShown } from "./dom.js";
import { engravingWidth } from "./engraved.js";
import { asked, fieldsOf, filterFields, form, labelled } from "./forms.js";
import { engraveInto } from "./passages.js";
import { numeralOf } from "./score/labels.js";
import { CADENCES, parseTyped } from "./score/typed.js";

/** @typedef {{score_id: string, title: string, composer: string | null, task: string, measure: string, onset: number, label: string, confidence: number, clock: string | null}} Doubt */

const PER_PAGE = 10;

/** @param {URLSearchParams} parameters */
export async function reviewView(parameters) {
  const page = pageOf(parameters);
  const range = { offset: `${(page - 1) * PER_PAGE}`, limit: `${PER_PAGE}` };
  const [{ total, items }, filters] = await Promise.all([
    get("/review", { ...asked(parameters), ...range }),
    filterFields(parameters, false),
  ]);
  const task = fieldsOf(parameters).select("task", "Labels", { "": "Numerals", cadence: "Cadences" });
  // What is settled leaves the list, so the next doubts are on this same page.
  const more = Object.assign(button("Show the next doubts", () => (scrollTo(0, 0), refresh()), "primary"), { hidden: true });
  const cards = items.map((/** @type {Doubt} */ doubt) => new Card(doubt, more).element);
  return [
    box("heading", element("h1", {}, "Review"), faint(`${counted(total, "label")}, the least certain first`)),
    form("/review", {}, task, ...filters, element("button", {}, "Filter"), box("end", authorField())),
    box("cards", ...cards),
    box("pager", more),
    pager(page, Math.ceil(total / PER_PAGE)),
  ];
}

class Card {
  /**
   * @param {Doubt} doubt
   * @param {HTMLElement} more The button after the last card.
   */
  constructor(doubt, more) {
    this.doubt = doubt;
    this.more = more;
    this.sheet = box("excerpt");
    this.actions = box("tools");
    this.sentence = faint();
    const { score_id, title, measure, onset, task, composer, label, confidence, clock } = doubt;
    const link = scoreLink(score_id, `${title}, ${clock ?? `m. ${measure}`}`, { at: onset, edit: task });
    const about = element("span", { className: "faint" }, [composer, `${label}, ${percent(confidence)}`].filter(Boolean).join(" · "));
    this.element = element("article", { className: "card doubt" }, element("h3", {}, link), about, this.sheet, this.sentence, this.actions);
    whenShown(this.element, () => this.#load());
  }

  /** The label is fetched anew, since the correction of another card may have changed it. */
  async #load() {
    try {
      const label = await this.#draw();
      this.#offer(label.item);
    } catch (error) {
      this.actions.replaceChildren(errorBox(error));
    }
  }

  async #draw(removed = false) {
    const { score_id, task, onset } = this.doubt;
    const label = removed ? undefined : await get(`${scorePath(score_id)}/label`, { task, onset: `${onset}` });
    const width = engravingWidth(this.sheet.clientWidth * 1.4);
    await engraveInto(this.sheet, score_id, { onset, context: 1, width }, label?.notes);
    this.sentence.textContent = label?.sentence ?? "";
    const drawn = this.sheet.querySelector(`[id="${task}-${label?.position}"]`);
    drawn?.classList.add("doubted");
    return label;
  }

  /** @param {import("./types.js").Item} item */
  #offer(item) {
    const same = item.type ? { type: item.type } : { numeral: numeralOf(item), key: item.key };
    const accept = button("Accept", () => this.#save(item, same, "Accepted"), "primary accept");
    const fix = button("Fix", () => {
      this.actions.replaceChildren(...(item.type ? this.#cadenceFixes(item) : this.#numeralFixes(item)));
      /** @type {HTMLElement} */ (this.actions.querySelector("input, button")).focus();
      this.actions.querySelector("input")?.select();
    });
    this.actions.onkeydown = ({ key }) => void (key === "Escape" && this.#offer(item));
    const hadFocus = this.actions.contains(document.activeElement);
    this.actions.replaceChildren(box("row", accept, fix));
    if (hadFocus) accept.focus();
  }

  /** @param {import("./types.js").Item} item */
  #numeralFixes(item) {
    const field = element("input", { value: numeralOf(item), size: 10, required: true, autocapitalize: "off" });
    const set = (/** @type {{numeral: string, key: string}} */ { numeral, key }) =>
      this.#save(item, { numeral, key }, `Set ${key}: ${numeral}`);
    const typed = () => {
      const { key, numeral } = parseTyped(field.value);
      if (!numeral) throw new Error("Type a numeral such as V65, or G:V65 in another key.");
      return set({ numeral, key: key || item.key });
    };
    const others = (item.alternatives ?? []).map((other) => button(`${other.key}: ${other.numeral}`, () => set(other)));
    const fields = [labelled(`Numeral in ${item.key}`, field), element("button", { className: "primary" }, "Save")];
    return [submitting("row", typed, ...fields, ...others, ...this.#otherWays(item))];
  }

  /** @param {import("./types.js").Item} item */
  #cadenceFixes(item) {
    const types = CADENCES.filter((type) => type !== item.type).map((type) => button(type, () => this.#save(item, { type }, `Set ${type}`)));
    return [box("row", ...types, ...this.#otherWays(item))];
  }

  /** @param {import("./types.js").Item} item */
  #otherWays(item) {
    return [button("Remove", () => this.#save(item, { remove: true }, "Removed")), button("Cancel", () => this.#offer(item), "quiet")];
  }

  /** @type {(item: import("./types.js").Item, change: Record<string, any>, outcome: string) => Promise<void>} */
  async #save({ onset, duration }, change, outcome) {
    if (this.element.ariaBusy === "true") return;
    const { score_id, task } = this.doubt;
    const step = correctionStep(score_id, outcome, { task, onset, duration, ...change });
    const status = element("p", { className: "saving working", role: "status" }, "Saving…");
    this.actions.append(status);
    this.element.ariaBusy = "true";
    const answer = await step.send().finally(() => {
      this.element.ariaBusy = "false";
      status.remove();
    });
    const undo = async () => {
      await step.revert?.(answer);
      this.element.classList.remove("settled");
      await this.#load();
    };
    const hadFocus = this.actions.contains(document.activeElement);
    this.actions.onkeydown = null;
    this.actions.replaceChildren(box("row", element("p", { role: "status" }, `✓ ${outcome}.`), button("Undo", undo, "quiet")));
    this.element.classList.add("settled");
    this.more.hidden = false;
    if (hadFocus) /** @type {HTMLElement} */ (this.element.nextElementSibling?.querySelector(".accept, a") ? this.#nextStop() : this.more).focus();
    try {
      if (answer.job_id) await follow(answer.job_id);
      await this.#draw(Boolean(change.remove));
    } catch (error) {
      this.actions.append(errorBox(error));
    }
  }

  #nextStop() {
    const next = /** @type {Element} */ (this.element.nextElementSibling);
    return next.querySelector(".accept") ?? next.querySelector("a");
  }
}
