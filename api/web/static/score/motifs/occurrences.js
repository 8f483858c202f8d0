/** A motif in the panel: one occurrence after the other, how it differs, and whose label it is. */

import { address } from "../../address.js";
import { citeButton } from "../../cite.js";
import { box, button, element, faint } from "../../dom.js";
import { capitalized } from "../../kinds.js";
import { whose } from "../origins.js";
import { endOf, sameTime, SLACK } from "../places.js";
import { dockPanel } from "../scrolling.js";
import { motifEdits, occurrenceEdits } from "./edits.js";
import { quoted, stepper } from "./parts.js";
import { sameNotes } from "./state.js";
import { difference, setting } from "./words.js";

/** @typedef {import("./state.js").Motif} Motif */
/** @typedef {import("./state.js").Occurrence} Occurrence */

export class MotifPanel {
  /** What she has asked to see. It may since have been renamed, merged or rejected. */
  #wanted = { motif: "", notes: /** @type {string[]} */ ([]), onset: 0 };

  /**
   * @param {import("../desk.js").Desk} desk
   * @param {import("../panel.js").Panel} panel
   */
  constructor(desk, panel) {
    this.desk = desk;
    this.panel = panel;
  }

  /**
   * The occurrence at a time, or else the first on the page that is shown, or the first of all.
   * @type {(name: string, time?: number) => void}
   */
  showNamed(name, time = NaN) {
    const { motifs, page } = this.desk;
    const all = motifs.all.find((motif) => motif.name === name)?.occurrences ?? [];
    const here = all.find(({ onset }) => onset > page.onset - SLACK && onset < endOf(page) - SLACK);
    const missing = { motif: name, notes: [], onset: time || page.onset };
    this.show(all.find(({ onset }) => sameTime(onset, time)) ?? here ?? all[0] ?? missing);
  }

  /** @param {{motif: string, notes: string[], onset: number}} occurrence */
  show(occurrence) {
    this.#wanted = occurrence;
    this.panel.host(this, occurrence.onset);
    this.refresh();
    dockPanel(this.desk);
    this.desk.goTo(occurrence.onset);
  }

  /** @type {(motif: Motif) => import("./parts.js").Series} */
  series({ name, colour, occurrences }) {
    const current = this.desk.motifs.chosen?.occurrence;
    return { name, colour, all: occurrences, current, show: (item) => this.show(item) };
  }

  refresh() {
    const { desk, panel } = this;
    const occurrence = this.#standing();
    const motif = desk.motifs.all.find(({ name }) => name === occurrence?.motif);
    if (!occurrence || !motif) return this.#showMissing();
    // After a rejection, the next occurrence takes its place.
    if (!sameNotes(occurrence, this.#wanted)) return this.show(occurrence);
    this.#wanted = occurrence;
    desk.motifs.chosen = { name: motif.name, occurrence };
    desk.choose("motif", motif.name);
    desk.choose("at", `${occurrence.onset}`);
    const state = [motif, occurrence, desk.motifs.all.map(({ name }) => name)];
    const about = { title: `Motif ${motif.name}`, place: setting(desk, occurrence), notes: occurrence.notes };
    panel.fill(about, state, () => [
      ...this.#ofOccurrence(motif, occurrence),
      ...this.#ofMotif(motif, occurrence),
    ]);
    desk.tell("motifs");
  }

  leave() {
    this.desk.motifs.chosen = undefined;
    for (const name of ["motif", "at"]) this.desk.choose(name, "");
    this.desk.tell("motifs");
  }

  /** The wanted occurrence, under whichever name. If it is gone, the next of its motif. */
  #standing() {
    const { motif, onset } = this.#wanted;
    const all = this.desk.motifs.all.flatMap(({ occurrences }) => occurrences);
    const own = all.filter((item) => item.motif === motif);
    const same = [...own, ...all].find((item) => sameNotes(item, this.#wanted));
    return same ?? own.find((item) => item.onset > onset - SLACK) ?? own.at(-1);
  }

  /** The way to the other motifs, whose list the panel has pushed out of sight. */
  #chips() {
    const { motifs } = this.desk;
    const chips = motifs.open.map((motif) => {
      const chip = button(motif.name, () => this.showNamed(motif.name));
      chip.style.setProperty("--motif", motif.colour);
      return Object.assign(chip, { title: `Motif ${motif.name}`, ariaCurrent: `${motifs.isChosen(motif)}` });
    });
    return box("motif-chips", ...chips);
  }

  #showMissing() {
    const { desk, panel } = this;
    const { motif } = this.#wanted;
    const text = "The score has no motif of this name now. It may have been renamed, merged or rejected.";
    desk.motifs.chosen = undefined;
    panel.fill({ title: `No motif ${motif}`, place: "", notes: [] }, desk.motifs.all, () => [faint(text), this.#chips()]);
    desk.tell("motifs");
  }

  /** @type {(motif: Motif, occurrence: Occurrence) => HTMLElement[]} */
  #ofOccurrence(motif, occurrence) {
    const { desk } = this;
    const isFirst = occurrence === motif.occurrences[0];
    const origin = faint(`${capitalized(whose(occurrence))}.`);
    if (occurrence.model) origin.title = `Model ${occurrence.model}`;
    return [
      this.#chips(),
      ...stepper(desk, "occurrence", this.series(motif)),
      quoted(desk, occurrence.notes),
      box("", element("p", {}, isFirst ? "Its first occurrence." : difference(occurrence)), origin),
      ...(desk.editable ? occurrenceEdits(desk, occurrence) : []),
    ];
  }

  /** @type {(motif: Motif, occurrence: Occurrence) => HTMLElement[]} */
  #ofMotif(motif, occurrence) {
    const { desk, panel } = this;
    const { name, occurrences } = motif;
    const [first] = occurrences;
    const namer = occurrences.find((item) => item.named_by)?.named_by;
    const inLibrary = address("/search", { find: `${desk.id}:motif ${name}` });
    const inKeys = address("/search", { kind: "motif", motif: name, score_id: desk.id });
    const { onset, duration } = occurrence;
    const cited = async () => ({ onset, duration, motif: name, ...(await desk.citedLabels()) });
    return [
      element("h3", {}, "The whole motif"),
      ...(occurrence === first ? [] : [quoted(desk, first.notes)]),
      ...(namer ? [faint(`Named by ${namer}.`)] : []),
      box(
        "row pair",
        button("Find in this piece", () => panel.hits.find(first.notes, name)),
        button("Find in the library", () => (location.hash = inLibrary)),
      ),
      ...(desk.editable ? motifEdits(desk, motif, onset) : []),
      box("row", citeButton(desk.id, cited), element("a", { href: inKeys }, "List all, with their keys")),
    ];
  }
}
