/** The panel that opens on a label or note, in which it is corrected. */

import { address, navigate, refresh } from "../address.js";
import { get, post, request, scorePath } from "../api.js";
import { box, button, element, faint, percent } from "../dom.js";
import { mark } from "../engraved.js";
import { labelled } from "../forms.js";
import { measuresOf } from "./checking.js";
import { clearExplanation, explanation } from "./explanation.js";
import { describe, details, notesOf, numeralOf } from "./labels.js";

/** @typedef {import("../types.js").Item} Item */
/** @typedef {import("../types.js").Note} Note */

const CADENCES = ["PAC", "IAC", "HC", "DC", "EC", "PC"];

/** @type {(values: string[], chosen?: string) => HTMLSelectElement} */
const choice = (values, chosen) =>
  element("select", {}, ...values.map((value) => element("option", { selected: value === chosen }, value)));

export class Panel {
  /**
   * @param {import("../types.js").Score} score
   * @param {HTMLElement} sheet
   * @param {string} colours Links are corrected in the layer that is coloured, or else in lines.
   */
  constructor(score, sheet, colours) {
    this.score = score;
    this.sheet = sheet;
    this.links = colours === "voices" ? "voices" : "lines";
    this.path = `${scorePath(score.id)}/corrections`;
    this.element = element("aside", { className: "panel", hidden: true, tabIndex: -1, ariaLabel: "Corrections" });
    this.element.addEventListener("keydown", ({ key }) => key === "Escape" && this.close());
    /** @type {number | undefined} */
    this.onset = undefined;
    /** @type {Note | undefined} */
    this.linking = undefined;
  }

  close() {
    [this.element.hidden, this.onset, this.linking] = [true, undefined, undefined];
    mark(this.sheet, [], "chosen");
    clearExplanation(this.sheet);
    this.sheet.focus({ preventScroll: true });
  }

  /** @type {(layer: import("../types.js").Layer, item: Item) => void} */
  showLabel({ task }, item) {
    const { onset, confidence, alternatives = [] } = item;
    const place = task === "harmony" ? { task, onset, duration: item.duration } : { task, onset };
    const others = alternatives.map(({ numeral, key, confidence: share }) => {
      const text = `${key}: ${numeral}${share === undefined ? "" : ` (${percent(share)})`}`;
      return this.action(text, () => ({ ...place, numeral, key }));
    });
    const numeral = numeralOf(item);
    const same = task === "harmony" ? { numeral, key: item.key } : { type: item.type };
    const fields = task === "harmony" ? this.numeralFields(place, numeral, item.key) : this.cadenceFields(onset, item.type);
    const confirm = confidence === undefined ? [] : [this.action("Confirm", () => ({ ...place, ...same }))];
    this.open(describe(item), onset, notesOf(item, this.score), [
      ...details(item).map((sentence) => box("row", faint(sentence))),
      box("row", ...fields),
      ...(others.length ? [box("row", faint("Or"), ...others)] : []),
      box("row", ...confirm, this.action("Remove", () => ({ ...place, remove: true }))),
      ...(confidence === undefined ? [] : [explanation(this.sheet, this.score.id, task, onset)]),
    ]);
  }

  /** @param {Note} note */
  showNote(note) {
    const { id, onset } = note;
    if (this.linking) {
      const [from, to] = [this.linking, note].sort((a, b) => a.onset - b.onset);
      const link = { task: this.links, from: from.id, to: to.id };
      const actions = [this.action("Link", () => link), this.action("Unlink", () => ({ ...link, remove: true }))];
      this.linking = undefined;
      return this.open(`${from.name} to ${to.name}`, onset, [from.id, to.id], [box("row", ...actions)]);
    }
    const harmonies = this.score.analyses.find((layer) => layer.task === "harmony" && layer.preferred);
    const key = harmonies?.items.findLast((item) => item.onset <= onset)?.key;
    const [level, name] = [choice(["phrase", "theme", "section"]), element("input", { size: 4 })];
    const border = () => ({ task: "form", onset, level: level.value, label: name.value });
    const startLink = () => {
      this.open(`From ${note.name}`, onset, [id], [faint("Choose the other note.")]);
      this.linking = note;
      this.sheet.focus({ preventScroll: true });
    };
    this.open(note.name, onset, [id], [
      box("row", ...this.numeralFields({ task: "harmony", onset }, "", key)),
      box("row", ...this.cadenceFields(onset)),
      box(
        "row",
        labelled("Start of a", level),
        labelled("Label", name),
        this.action("Add", border),
        this.action("Remove", () => ({ ...border(), remove: true })),
      ),
      box("row", button(`Link or unlink in ${this.links}…`, startLink)),
    ]);
  }

  /** @type {(place: object, numeral?: string, key?: string) => HTMLElement[]} */
  numeralFields(place, numeral = "", key = "") {
    const [figure, tonic] = [element("input", { value: numeral, size: 8 }), element("input", { value: key, size: 3 })];
    const set = this.action("Set numeral", () => ({ ...place, numeral: figure.value.trim(), key: tonic.value.trim() }));
    figure.onkeydown = tonic.onkeydown = (event) => void (event.key === "Enter" && set.click());
    return [labelled("Key", tonic), labelled("Numeral", figure), set];
  }

  /** @type {(onset: number, type?: string) => HTMLElement[]} */
  cadenceFields(onset, type) {
    const kinds = choice(CADENCES, type);
    return [labelled("Cadence", kinds), this.action("Set cadence", () => ({ task: "cadence", onset, type: kinds.value }))];
  }

  /** @type {(text: string, change: () => Record<string, any>) => HTMLElement} */
  action(text, change) {
    return button(text, async () => {
      const made = change();
      await post(this.path, { ...made, author: localStorage.getItem("author") || undefined });
      // The corrected layer is brought into view.
      const shown = { form: { form: "shown" }, [this.links]: { colours: this.links } }[made.task] ?? { labels: "" };
      const before = location.hash;
      navigate({ ...shown, edit: "" });
      if (location.hash === before) refresh();
    });
  }

  /** @type {(title: string, onset: number, notes: string[], content: HTMLElement[]) => void} */
  open(title, onset, notes, content) {
    const measure = this.score.measures.findLast((bar) => bar.onset <= onset)?.number;
    const author = element("input", { value: localStorage.getItem("author") ?? "", size: 12 });
    author.oninput = () => localStorage.setItem("author", author.value.trim());
    const alike = address("/search", { like: `${this.score.id}:${onset}` });
    const history = element("ul", { className: "history" });
    this.element.replaceChildren(
      box("heading", element("h2", {}, title), faint(`m. ${measure}`), button("Close", () => this.close(), "quiet")),
      ...content,
      box("row", labelled("Your name", author), element("a", { href: alike }, "Passages like this one")),
      history,
    );
    [this.element.hidden, this.onset] = [false, onset];
    clearExplanation(this.sheet);
    mark(this.sheet, notes, "chosen");
    this.element.focus({ preventScroll: true });
    get(this.path).then((found) => history.append(...found.reverse().map((/** @type {any} */ c) => this.entry(c))));
  }

  /** @param {{id: string, task: string, remove: boolean, items: Item[], author: string, created: string, checked: any}} correction */
  entry({ id, task, remove, items: [item], author, created, checked }) {
    const changed = () => (item.from ? `${item.from} to ${item.to}` : item.level ? `${item.level} start` : describe(item));
    const what = checked ? `Checked mm. ${measuresOf(this.score, checked).join("–")}` : `${remove ? "Removed" : "Set"} ${changed()}`;
    const undo = () => request("DELETE", `${this.path}/${id}`).then(refresh);
    const when = new Date(created).toLocaleString();
    const text = `${what} (${task}), ${author}, ${when} `;
    return element("li", {}, text, button("Undo", undo, "quiet"));
  }
}
