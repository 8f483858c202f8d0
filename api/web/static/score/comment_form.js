/** The form for a new comment, or for rewording one. The words stay in it until they are saved. */

import { box, button, element, faint, submitting } from "../dom.js";
import { drafted, draftOf, dropDraft, keepDraft, settleDraft } from "../drafts.js";
import { labelled } from "../forms.js";
import { deletionStep, newCommentStep, rewordingStep } from "./comment_steps.js";
import { mayRemove } from "./refusals.js";

/** @typedef {import("../types.js").Comment} Comment */

/**
 * A comment that she cannot reword. An admin can still delete it.
 * @type {(desk: import("./desk.js").Desk, panel: import("./panel.js").Panel, comment: Comment) => HTMLElement}
 */
export function readOnlyComment(desk, panel, comment) {
  const remove = () => {
    desk.saver.save(deletionStep(desk.id, comment));
    panel.close();
  };
  const words = element("p", { className: "words" }, [comment.label, comment.text].filter(Boolean).join("\n"));
  const mayDelete = desk.editable && mayRemove(desk.caller, comment.author);
  return box("tools", words, ...(mayDelete ? [box("row", button("Delete", remove))] : []));
}

export class CommentForm {
  #label = element("input", { id: "range-label", maxLength: 100, placeholder: "Second theme" });
  #text = element("textarea", { id: "range-comment", maxLength: 20000 });
  #submit = element("button");
  /** @type {Comment | undefined} The comment as it was when she began to reword it. */
  #seen;
  #drafts;

  /**
   * @param {import("./desk.js").Desk} desk
   * @param {import("./panel.js").Panel} panel
   * @param {() => import("../types.js").Span} span
   * @param {Comment} [old] The one to reword.
   */
  constructor(desk, panel, span, old) {
    this.desk = desk;
    this.panel = panel;
    this.span = span;
    const name = `comment ${desk.id} ${old?.id ?? "new"}`;
    this.#drafts = { label: `${name} label`, text: `${name} text`, seen: `seen ${name}` };
    if (old) this.#show(JSON.parse(draftOf(this.#drafts.seen) ?? "null") ?? old);
    drafted(this.#drafts.label, this.#label);
    drafted(this.#drafts.text, this.#text);
    this.#text.rows = old ? 6 : 2;
    this.#submit.textContent = old ? "Save" : "Add";
    const deleting = old ? [button("Delete", () => this.#delete()), faint("Ctrl+Z brings it back.")] : [];
    const fields = [
      labelled("Free label", this.#label),
      labelled("Comment", this.#text),
      this.#suggestions(),
    ];
    this.element = submitting("tools", () => this.#save(), ...fields, box("row", this.#submit, ...deleting));
    this.element.oninput = () => {
      if (this.#seen) keepDraft(this.#drafts.seen, JSON.stringify(this.#seen));
    };
    this.element.onkeydown = ({ key, ctrlKey, metaKey }) => {
      if (key === "Enter" && (ctrlKey || metaKey)) this.element.requestSubmit();
    };
  }

  /** Show the stored words, unless she is rewording them. */
  update() {
    const isTyped = [this.#drafts.label, this.#drafts.text].some((name) => draftOf(name) !== null);
    const stored = this.desk.comments.find(({ id }) => id === this.#seen?.id);
    if (stored && !isTyped) this.#show(stored);
  }

  /** @param {Comment} comment */
  #show(comment) {
    this.#seen = comment;
    this.#label.value = comment.label;
    this.#text.value = comment.text;
  }

  #suggestions() {
    const known = [...new Set(this.desk.comments.map((comment) => comment.label))].filter(Boolean);
    const list = element(
      "datalist",
      { id: "known-labels" },
      ...known.map((value) => element("option", { value })),
    );
    this.#label.setAttribute("list", list.id);
    return list;
  }

  async #save() {
    const { desk } = this;
    const words = { label: this.#label.value, text: this.#text.value };
    if (!words.label.trim() && !words.text.trim())
      throw new Error("Give the passage a label, a comment, or both.");
    if (this.#submit.disabled) return;
    const step = this.#seen
      ? rewordingStep(desk.id, this.#seen, words)
      : newCommentStep(desk.sight, this.span(), words);
    step.saved = (comment) => this.#settle(comment, words);
    if (this.#seen) step.yielded = () => this.#giveWay();
    this.panel.focus();
    this.#submit.disabled = true;
    await desk.saver.save(step);
    this.#submit.disabled = false;
  }

  /**
   * What has been typed while the words were on their way stays.
   * @type {(saved: Comment, words: {label: string, text: string}) => void}
   */
  #settle(saved, words) {
    const isNew = !this.#seen;
    if (!isNew) this.#seen = saved;
    dropDraft(this.#drafts.seen);
    if (settleDraft(this.#drafts.label, words.label) && isNew) this.#label.value = "";
    if (settleDraft(this.#drafts.text, words.text) && isNew) this.#text.value = "";
  }

  #giveWay() {
    Object.values(this.#drafts).forEach(dropDraft);
    this.update();
  }

  #delete() {
    this.desk.saver.save(deletionStep(this.desk.id, /** @type {Comment} */ (this.#seen)));
    Object.values(this.#drafts).forEach(dropDraft);
    this.panel.close();
  }
}
