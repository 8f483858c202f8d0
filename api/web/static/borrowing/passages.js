/** A pair of passages side by side: engraved, with the shared notes lit, and playable. */

import { scoreLink } from "../address.js";
import { box, element, faint, whenShown } from "../dom.js";
import { excerptButtons } from "../downloads.js";
import { engravingWidth, mark } from "../engraved.js";
import { playButton } from "../passage_player.js";
import { engraveInto } from "../passages.js";
import { endOf, isPerformance } from "../score/places.js";
import { TempoField } from "../score/tempo.js";
import { authorship, passageName } from "./ties.js";

/** @typedef {import("./ties.js").Passage} Passage */
/** @typedef {{score: import("../types.js").Score, tempo: ReturnType<typeof import("../score/tempo.js").tempoOf>}} Side */

/** Smaller staves than in a score, and on a phone smaller still, so that a system holds a phrase. */
const STAFF_REDUCTION = 1.45;
const LEAST_PIXELS = 600;

/**
 * Pointing at a shared note shows the one that answers it.
 * @type {(first: Side, second: Side, pair: import("./ties.js").Pair) => HTMLElement}
 */
export function sideBySide(first, second, pair) {
  const samePitch = element("input", { type: "checkbox" });
  const left = passageCard(first, pair.first, () => 0);
  const right = passageCard(second, pair.second, () => (samePitch.checked ? -pair.semitones : 0));
  if (pair.semitones)
    right.controls.append(element("label", { className: "tick" }, samePitch, "At the pitch of the first"));
  /** @type {(sheet: HTMLElement, own: string[]) => void} */
  const showAnswers = (sheet, own) => {
    sheet.onpointerover = ({ target }) => {
      const id = /** @type {Element} */ (target).closest(".lit")?.id.split("-")[0];
      /** @type {(passage: Passage) => string[]} */
      const answering = ({ notes }) => notes.filter((_, index) => own[index] === id);
      mark(left.sheet, answering(pair.first), "pointed");
      mark(right.sheet, answering(pair.second), "pointed");
    };
  };
  showAnswers(left.sheet, pair.first.notes);
  showAnswers(right.sheet, pair.second.notes);
  return box("side-by-side", left.card, right.card);
}

/**
 * @param {Side} side
 * @param {Passage} passage
 * @param {() => number} transposition By how many semitones it is to be played higher.
 */
function passageCard({ score, tempo }, passage, transposition) {
  const { onset, duration, notes } = passage;
  const name = `${score.title}, ${passageName(passage)}`;
  const lit = [...new Set(notes)].join(" ");
  const excerpt = { onset, duration, labels: "none" };
  const sheet = box("excerpt");
  whenShown(sheet, async () => {
    const reduced = Math.max(sheet.clientWidth * STAFF_REDUCTION, LEAST_PIXELS);
    const width = engravingWidth(isPerformance(score) ? sheet.clientWidth : reduced);
    // A long passage is drawn whole, so that all that is played can be seen.
    await engraveInto(sheet, score.id, { ...excerpt, width, whole: true }, notes);
    // A short one is cropped. Its staves are to be no larger than the other's.
    const svg = sheet.querySelector("svg");
    if (svg) svg.style.width = `${(100 * svg.viewBox.baseVal.width) / Number(width)}%`;
  });
  const pace = new TempoField(score, tempo, () => {});
  /** @type {(text: string, played: import("../types.js").Note[]) => HTMLElement} */
  const play = (text, played) =>
    playButton(text, () => ({
      notes: played.map((note) => ({ ...note, midi: note.midi + transposition() })),
      passages: [{ ...passage, tempo: pace.read() }],
      sheet,
    }));
  const sounding = score.notes.filter((note) => note.onset < endOf(passage) && endOf(note) > onset);
  const shared = sounding.filter(({ id }) => notes.includes(id));
  const speed = element("span", { className: "tick" }, pace.unit, pace.input);
  const controls = box(
    "row playing-controls",
    play("Shared notes", shared),
    play("All voices", sounding),
    speed,
  );
  const heading = element("h3", {}, scoreLink(score.id, name, { at: onset, lit }));
  const figures = box("row figures", ...excerptButtons(score.id, name, { ...excerpt, lit }, "quiet"));
  const above = box("", heading, faint(authorship(score)));
  return {
    card: element("article", { className: "card" }, above, controls, sheet, figures),
    controls,
    sheet,
  };
}
