/** "Find this" in the piece: where some notes come again, to step through and to keep. */

import { failure } from "../../answers.js";
import { post } from "../../api.js";
import { box, button, element, faint } from "../../dom.js";
import { placeName } from "../places.js";
import { dockPanel } from "../scrolling.js";
import { keepForm } from "./keeping.js";
import { quoted, stepper } from "./parts.js";
import { libraryButton } from "./picking.js";
import { FOUND_COLOUR, sameNotes } from "./state.js";
import { howItDiffers, notesNamed, setting, times } from "./words.js";

/** @typedef {import("./state.js").Appearance} Appearance */

/**
 * All of them, in the order of time, with what the search says of the notes.
 * They can be kept as a motif, which stands in the score as it is written, so none crosses a jump.
 * @type {(scoreId: string, notes: string[]) => Promise<{hits: Appearance[], sought: {notes: string[], remark: string}}>}
 */
async function fetchHits(score_id, notes) {
  const query = { find: { score_id, notes }, score_id, fold_repeats: false, limit: null };
  const { matches, sought } = await post("/search", query);
  /** @type {Appearance[]} */
  const hits = matches.filter(
    (/** @type {import("../../types.js").Match} */ match) => !match.stretches.length,
  );
  return { hits: hits.sort((a, b) => a.onset - b.onset), sought };
}

export class HitPanel {
  #sought = { notes: /** @type {string[]} */ ([]), remark: "" };
  /** @type {string | undefined} The motif whose notes are sought. */
  #motif;

  /**
   * @param {import("../desk.js").Desk} desk
   * @param {import("../panel.js").Panel} panel
   */
  constructor(desk, panel) {
    this.desk = desk;
    this.panel = panel;
  }

  /** @type {(notes: string[], motif?: string) => Promise<void>} */
  async find(notes, motif) {
    const { desk, panel } = this;
    panel.host(this, notesNamed(desk.score, notes)[0].onset);
    /** @type {import("./state.js").Motifs["found"]} */
    const found = (desk.motifs.found = { hits: [] });
    this.#sought = { notes, remark: "" };
    this.#motif = motif;
    desk.choose("find", notes.join(" "));
    desk.tell("motifs");
    this.#say("Searching…");
    try {
      const { hits, sought } = await fetchHits(desk.id, notes);
      if (desk.motifs.found !== found) return;
      this.#sought = sought;
      found.hits = hits;
      if (hits.length) this.show(hits.find((hit) => sameNotes(hit, sought)) ?? hits[0]);
      else this.#say("Not found");
    } catch (error) {
      if (desk.motifs.found === found)
        this.#say(
          "Not searched",
          failure(error, () => this.find(notes, motif)),
        );
    }
  }

  /** @param {Appearance} hit */
  show(hit) {
    const { desk, panel } = this;
    if (!desk.motifs.found) return;
    desk.motifs.found.current = hit;
    panel.host(this, hit.onset);
    this.refresh();
    desk.tell("motifs");
    dockPanel(desk);
    desk.goTo(hit.onset);
  }

  /** @returns {import("./parts.js").Series} */
  series() {
    const { hits = [], current } = this.desk.motifs.found ?? {};
    return { name: "Found", colour: FOUND_COLOUR, all: hits, current, show: (hit) => this.show(hit) };
  }

  refresh() {
    const { desk, panel } = this;
    const { hits = [], current } = desk.motifs.found ?? {};
    if (!current) return;
    const about = {
      title: `Found ${times(hits.length)}`,
      place: placeName(desk.score, current.onset),
      notes: current.notes,
    };
    const state = [hits, current, desk.motifs.all];
    panel.fill(about, state, () => [...this.#ofHit(hits, current), ...this.#ofAll(hits)]);
  }

  leave() {
    this.desk.motifs.found = undefined;
    this.desk.choose("find", "");
    this.desk.tell("motifs");
  }

  /** @type {(title: string, ...content: HTMLElement[]) => void} */
  #say(title, ...content) {
    const { notes } = this.#sought;
    this.panel.fill({ title, place: "", notes }, title, () => [...content, this.#ways()]);
  }

  /** @type {(hits: Appearance[], hit: Appearance) => HTMLElement[]} */
  #ofHit(hits, hit) {
    const { desk } = this;
    const owners = this.#ownersOf(hit).map((name) => faint(`Motif ${name} has an occurrence here.`));
    const leaveOut = () => {
      const position = hits.indexOf(hit);
      hits.splice(position, 1);
      this.show(hits[Math.min(position, hits.length - 1)]);
    };
    const words = sameNotes(hit, this.#sought) ? "The notes that are sought." : howItDiffers(hit);
    return [
      ...stepper(desk, "hit", this.series()),
      ...(desk.editable && hits.length > 1 ? [box("row pair", button("Leave this one out", leaveOut))] : []),
      quoted(desk, hit.notes),
      box("", element("p", {}, `${words} ${setting(desk, hit)}`), ...owners),
    ];
  }

  /** @param {Appearance[]} hits */
  #ofAll(hits) {
    const { desk, panel } = this;
    const motif = this.#motif;
    const fresh = hits.filter((hit) => !motif || !this.#ownersOf(hit).includes(motif));
    const [first, ...others] = fresh.map(({ notes }) => notes);
    const news = `Motif ${motif} has ${fresh.length ? `all but ${fresh.length}` : "all"} of them already.`;
    return [
      element("h3", {}, "What is sought"),
      quoted(desk, this.#sought.notes),
      ...[this.#sought.remark, motif && news].flatMap((text) => (text ? [faint(text)] : [])),
      this.#ways(),
      ...(desk.editable && first ? [keepForm(desk, panel, first, others, motif)] : []),
    ];
  }

  #ways() {
    const { desk, panel } = this;
    const notes = notesNamed(desk.score, this.#sought.notes);
    const change = () => {
      panel.picker.start(notes);
      desk.goTo(notes[0].onset);
    };
    return box("row pair", button("Change the notes", change), libraryButton(desk, this.#sought.notes));
  }

  /**
   * The names of the motifs with an occurrence that overlaps a hit: they share most of the shorter one's notes.
   * By this rule the server would put the hit in that occurrence's place, so it is not offered as new.
   * @param {Appearance} hit
   */
  #ownersOf(hit) {
    /** @param {Appearance} other */
    const overlaps = ({ notes }) =>
      2 * notes.filter((id) => hit.notes.includes(id)).length > Math.min(notes.length, hit.notes.length);
    return this.desk.motifs.all
      .filter(({ occurrences }) => occurrences.some(overlaps))
      .map(({ name }) => name);
  }
}
