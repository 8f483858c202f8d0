/** A motif in the panel: one occurrence after the other, how it differs, and whose label it is. */

import { address } from "../../address.js";
import { citeButton } from "../../cite.js";
import { box, button, element, faint } from "../../dom.js";
import { mark } from "../../engraved.js";
import { capitalized } from "../../kinds.js";
import { whose } from "../origins.js";
import { endOf, placeName, SLACK } from "../places.js";
import { dockPanel } from "../scrolling.js";
import { motifEdits, moveForm, verdicts } from "./edits.js";
import { quoted, stepper } from "./parts.js";
import { sameNotes } from "./state.js";
import { howItDiffers, setting } from "./words.js";

/** @typedef {import("./state.js").Motif} Motif */
/** @typedef {import("./state.js").Occurrence} Occurrence */

/** An address may give a time with few decimals. */
const ROUNDING = 0.01;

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
   * The first occurrence from a time on, or else the first on the page that is shown, or the first of all.
   * @type {(name: string, time?: number) => void}
   */
  showNamed(name, time = NaN) {
    const { motifs, page } = this.desk;
    const all = motifs.all.find((motif) => motif.name === name)?.occurrences ?? [];
    const here = all.find(({ onset }) => onset > page.onset - SLACK && onset < endOf(page) - SLACK);
    const missing = { motif: name, notes: [], onset: time || page.onset };
    this.show(all.find(({ onset }) => onset > time - ROUNDING) ?? here ?? all[0] ?? missing);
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
    this.#noteInAddress(motif.name, `${occurrence.onset}`);
    const state = [motif, occurrence, desk.motifs.all.map(({ name }) => name)];
    const about = {
      title: `Motif ${motif.name}`,
      place: placeName(desk.score, occurrence.onset),
      notes: occurrence.notes,
    };
    panel.fill(about, state, () => [
      ...this.#ofOccurrence(motif, occurrence),
      ...this.#ofMotif(motif, occurrence),
    ]);
    desk.tell("motifs");
  }

  leave() {
    this.desk.motifs.chosen = undefined;
    this.#noteInAddress("", "");
    this.desk.tell("motifs");
  }

  /** @type {(motif: string, at: string) => void} */
  #noteInAddress(motif, at) {
    const { desk } = this;
    // A citation's fingerprint is that of one motif in one passage.
    const isElsewhere = desk.parameters.get("motif") !== motif || desk.parameters.has("until");
    if (isElsewhere) for (const name of ["cited", "by", "first", "last", "until"]) desk.choose(name, "");
    // The notes that a search has lit would be taken for the chosen ones.
    mark(desk.sheet, [], "lit");
    for (const [name, value] of Object.entries({ motif, at, lit: "" })) desk.choose(name, value);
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
    panel.fill({ title: `No motif ${motif}`, place: "", notes: [] }, desk.motifs.all, () => [
      faint(text),
      this.#chips(),
    ]);
    desk.tell("motifs");
  }

  /** @type {(motif: Motif, occurrence: Occurrence) => HTMLElement[]} */
  #ofOccurrence(motif, occurrence) {
    const { desk } = this;
    const words = occurrence === motif.occurrences[0] ? "Its first occurrence." : howItDiffers(occurrence);
    const origin = faint(`${capitalized(whose(occurrence))}.`);
    if (occurrence.model) origin.title = `Model ${occurrence.model}`;
    return [
      this.#chips(),
      ...stepper(desk, "occurrence", this.series(motif)),
      ...(desk.editable ? [verdicts(desk, occurrence)] : []),
      quoted(desk, occurrence.notes),
      box("", element("p", {}, `${words} ${setting(desk, occurrence)}`), origin),
      ...(desk.editable ? moveForm(desk, occurrence) : []),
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
        button("Find this in the piece", () => panel.hits.find(first.notes, name)),
        button("Find this in the library", () => (location.hash = inLibrary)),
      ),
      ...(desk.editable ? motifEdits(desk, motif, onset) : []),
      box("row", citeButton(desk.id, cited), element("a", { href: inKeys }, "List all, with their keys")),
    ];
  }
}
