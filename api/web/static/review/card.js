/** One doubtful label in its passage, to be accepted or fixed. */

import { scoreLink } from "../address.js";
import { failure } from "../answers.js";
import { get, scorePath } from "../api.js";
import { correctionStep, joined } from "../changes.js";
import { Conflict, conflictChoice } from "../conflict.js";
import { box, button, element, faint, percent, submitting, whenShown } from "../dom.js";
import { drafted, draftOf, dropDraft } from "../drafts.js";
import { engravingWidth } from "../engraved.js";
import { labelled } from "../forms.js";
import { engraveInto } from "../passages.js";
import { labelName, labelsInWords, numeralOf } from "../score/labels.js";
import { isPredicted, whose } from "../score/origins.js";
import { CADENCES, MODAL_CADENCES, parseTyped } from "../score/typed.js";

/** @typedef {import("../types.js").Item} Item */
/** @typedef {import("../changes.js").Step} Step */
/** @typedef {{item: Item, position: number, notes: string[], sentence: string}} Label */

/**
 * @typedef {object} Doubt
 * @property {string} score_id
 * @property {string} title
 * @property {string | null} composer
 * @property {string} task
 * @property {string} measure
 * @property {number} onset
 * @property {string} label
 * @property {number} confidence
 * @property {string | null} clock
 */

/** @type {(a?: Item, b?: Item) => boolean} */
const isSame = (a, b) =>
  Boolean(a && b && labelName(a) === labelName(b) && a.source === b.source && a.author === b.author);

export class Card {
  /** @type {Item | undefined} The label that is shown. */
  #item;
  #settled = false;
  #loads = 0;
  #sheet = box("excerpt");
  #sentence = faint();
  #about = element("span", { className: "faint" });
  #news = element("p", { className: "warning", role: "status", hidden: true });
  #actions = box("tools");

  /**
   * @param {Doubt} doubt
   * @param {import("./deck.js").Deck} deck
   */
  constructor(doubt, deck) {
    this.doubt = doubt;
    this.deck = deck;
    const { score_id, title, measure, onset, task, label, confidence, clock } = doubt;
    const link = scoreLink(score_id, `${title}, ${clock ?? `m. ${measure}`}`, { at: onset, edit: task });
    const parts = [
      element("h3", {}, link),
      this.#about,
      this.#sheet,
      this.#sentence,
      this.#news,
      this.#actions,
    ];
    this.element = element("article", { className: "card doubt" }, ...parts);
    this.#name(`${label}, predicted, ${percent(confidence)} sure`);
    whenShown(this.element, () => this.load());
  }

  /** Show the label and its passage as they are now. What is being typed stays. */
  async load() {
    const turn = ++this.#loads;
    this.#actions.querySelector(".retry")?.remove();
    try {
      const label = await this.#fetch();
      await this.#draw(label);
      if (turn === this.#loads) this.#show(label);
    } catch (error) {
      if (turn === this.#loads) this.#actions.append(failure(error, () => this.load()));
    }
  }

  focus() {
    const stop = this.element.querySelector(".accept") ?? this.element.querySelector("a");
    /** @type {HTMLElement} */ (stop).focus();
  }

  get #draftName() {
    const { score_id, task, onset } = this.doubt;
    return `numeral ${score_id} ${task} ${onset}`;
  }

  /** @returns {Promise<Label | undefined>} */
  async #fetch() {
    const { score_id, task, onset } = this.doubt;
    try {
      return await get(`${scorePath(score_id)}/label`, { task, onset: `${onset}` });
    } catch (error) {
      if (/** @type {any} */ (error).status === 404) return undefined;
      throw error;
    }
  }

  /** @param {Label} [label] */
  async #draw(label) {
    const { score_id, task, onset } = this.doubt;
    const width = engravingWidth(this.#sheet.clientWidth * 1.4);
    await engraveInto(this.#sheet, score_id, { onset, context: 1, width }, label?.notes);
    this.#sheet.querySelector(`[id="${task}-${label?.position}"]`)?.classList.add("doubted");
  }

  /** @param {Label} [label] */
  #show(label) {
    const [before, now] = [this.#item, label?.item];
    this.#item = now;
    this.#sentence.textContent = label?.sentence ?? "";
    this.#name(now ? `${labelName(now)}, ${whose(now)}` : "no label");
    if (this.#settled || !this.deck.editable) return;
    const isNew = !isSame(before, now);
    if (before && isNew)
      this.#tell(`This was ${labelName(before)}, and is now ${now ? labelsInWords([now]) : "gone"}.`);
    if (this.#actions.querySelector(".conflict")) return;
    if (!now) this.#actions.replaceChildren();
    else if (isNew && !this.#actions.querySelector("input:focus")) {
      if (draftOf(this.#draftName) === null) this.#offer();
      else this.#actions.replaceChildren(this.#numeralFixes(now));
    }
  }

  /** @param {string} label */
  #name(label) {
    this.#about.textContent = [this.doubt.composer, label].filter(Boolean).join(" · ");
  }

  /** @param {string} news */
  #tell(news) {
    Object.assign(this.#news, { textContent: news, hidden: !news });
  }

  #offer() {
    if (!this.#item) return this.#actions.replaceChildren();
    const hadFocus = this.#actions.contains(document.activeElement);
    const accept = button("Accept", () => this.#accept(), "primary accept");
    this.#actions.replaceChildren(
      box(
        "row",
        accept,
        button("Fix", () => this.#fix()),
      ),
    );
    if (hadFocus) accept.focus();
  }

  /** The fix of another card may be changing this label, and then she must see the new one first. */
  async #accept() {
    if (this.element.ariaBusy === "true") return;
    const seen = /** @type {Item} */ (this.#item);
    const now = await this.#saving(async () => {
      await this.deck.read(this.doubt.score_id);
      return this.#fetch();
    });
    const isReread = now
      ? isPredicted(now.item) && !isSame(now.item, seen)
      : this.deck.hasChanged(this.doubt.score_id);
    if (isReread) return this.load();
    const same = seen.type ? { type: seen.type, goal: seen.goal } : { numeral: numeralOf(seen), key: seen.key };
    await this.#save(seen, [same], "Accepted");
  }

  #fix() {
    const item = /** @type {Item} */ (this.#item);
    const fixes = item.type ? this.#cadenceFixes(item) : this.#numeralFixes(item);
    this.#actions.replaceChildren(fixes);
    /** @type {HTMLElement} */ (fixes.querySelector("input, button")).focus();
    fixes.querySelector("input")?.select();
  }

  #cancel() {
    dropDraft(this.#draftName);
    this.#offer();
  }

  /** @param {Item} item */
  #numeralFixes(item) {
    const field = element("input", {
      value: numeralOf(item),
      size: 10,
      required: true,
      autocapitalize: "off",
    });
    drafted(this.#draftName, field);
    const typed = () => {
      const { key, numeral, cadence } = parseTyped(field.value);
      if (!numeral) throw new Error("Type a numeral such as V65, or G:V65 in another key.");
      const chord = { numeral, key: key || item.key };
      const arrival = cadence ? [{ task: "cadence", type: cadence, duration: undefined }] : [];
      return this.#save(
        item,
        [chord, ...arrival],
        `Set ${chord.key}: ${numeral}${cadence && ` and ${cadence}`}`,
      );
    };
    const others = (item.alternatives ?? []).map(({ key, numeral }) =>
      button(`${key}: ${numeral}`, () => this.#save(item, [{ numeral, key }], `Set ${key}: ${numeral}`)),
    );
    const fields = [
      labelled(`Numeral in ${item.key}`, field),
      element("button", { className: "primary" }, "Save"),
    ];
    return this.#withOtherWays(submitting("row", typed, ...fields, ...others), item);
  }

  /** @param {Item} item */
  #cadenceFixes(item) {
    const others = (item.goal ? MODAL_CADENCES : CADENCES).filter((type) => type !== item.type);
    const buttons = others.map((type) => button(type, () => this.#save(item, [{ type, goal: item.goal }], `Set ${type}`)));
    return this.#withOtherWays(box("row", ...buttons), item);
  }

  /** @type {(row: HTMLElement, item: Item) => HTMLElement} */
  #withOtherWays(row, item) {
    row.append(button("Remove", () => this.#save(item, [{ remove: true }], "Removed")));
    row.append(button("Cancel", () => this.#cancel(), "quiet"));
    row.onkeydown = ({ key }) => void (key === "Escape" && this.#cancel());
    return row;
  }

  /**
   * @template Result
   * @param {() => Promise<Result>} work
   */
  async #saving(work) {
    const status = element("p", { className: "saving working", role: "status" }, "Saving…");
    this.#actions.append(status);
    this.element.ariaBusy = "true";
    try {
      return await work();
    } finally {
      this.element.ariaBusy = "false";
      status.remove();
    }
  }

  /** @type {(seen: Item, changes: Record<string, any>[], outcome: string) => Promise<void>} */
  async #save(seen, changes, outcome) {
    if (this.element.ariaBusy === "true" || this.#settled) return;
    const { score_id, task } = this.doubt;
    const { onset, duration } = seen;
    const sight = this.deck.sight(score_id, task, seen);
    const what = changes[0].remove ? "No label" : outcome;
    const steps = changes.map((change) => correctionStep(score_id, what, { task, onset, duration, ...change }, sight));
    await this.#send(joined(steps), outcome);
  }

  /** @type {(steps: Step[], outcome: string) => Promise<void>} */
  async #send(steps, outcome) {
    try {
      await this.#saving(async () => {
        for (const step of steps) step.answer ??= await this.deck.change(this.doubt.score_id, step.send());
      });
      this.#settle(steps, outcome);
    } catch (error) {
      if (!(error instanceof Conflict)) throw error;
      const keep = () =>
        this.#settle(
          steps.filter((step) => step.answer),
          "Kept theirs",
        );
      const choice = conflictChoice(error, keep, () => this.#send(steps, outcome));
      this.#actions.replaceChildren(
        element(
          "div",
          { className: "error", role: "alert", tabIndex: -1 },
          `Not saved: ${error.message}`,
          choice,
        ),
      );
      /** @type {HTMLElement} */ (this.#actions.firstChild).focus();
    }
  }

  /** @type {(steps: Step[], outcome: string) => void} */
  #settle(steps, outcome) {
    const undo = async () => {
      for (const step of steps.toReversed()) await step.revert?.(step.answer);
      this.#settled = false;
      this.#item = undefined;
      this.element.classList.remove("settled");
      await this.deck.reload(this.doubt.score_id);
    };
    const hadFocus = this.#actions.contains(document.activeElement);
    dropDraft(this.#draftName);
    this.#tell("");
    this.#settled = true;
    this.element.classList.add("settled");
    const done = element("p", { role: "status" }, `✓ ${outcome}.`);
    this.#actions.replaceChildren(box("row", done, ...(steps.length ? [button("Undo", undo, "quiet")] : [])));
    this.deck.goOn(this, hadFocus);
  }
}
