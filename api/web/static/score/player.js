/** The controls for playing a score: the selection, or from the chosen note or the top of the page on. */

import { button, element } from "../dom.js";
import { draftOf, keepDraft } from "../drafts.js";
import { mark } from "../engraved.js";
import { Follower } from "./following.js";
import { endOf, hitStretches, measureAt, sameTime } from "./places.js";
import { Playback, TICK_MILLISECONDS } from "./playback.js";
import { TempoField } from "./tempo.js";
import { onwards, passAt } from "./ways.js";

/** @typedef {import("./ways.js").Passage} Passage */
/**
 * @typedef {object} Music
 * @property {Playback<Passage & {tempo: number}>} playback
 * @property {import("../types.js").Span} [range] The selection, if that is what is played.
 */

const ORDINALS = ["", "2nd time", "3rd time"];

/** @type {Player | undefined} The one that plays. It hands over to the next view of its score. */
let active;

export class Player {
  /** @type {(Music & {follower: Follower, timer: number}) | undefined} */
  #running;
  #tempo;
  #toggle = button("Play", () => this.#press(), "primary");
  #back = button("Follow the music", () => this.#follow(), "follow");
  #repeats = button("Repeats", () => this.#switchRepeats(), "repeats");
  /** Which pass is heard, and at which tempo if that has changed. */
  #status = element("span", { className: "faint now" });

  /**
   * @param {import("./desk.js").Desk} desk
   * @param {import("./panel.js").Panel} panel
   * @param {Promise<import("./tempo.js").Tempo | null | undefined>} stated
   * @param {import("./ways.js").Ways} ways
   */
  constructor(desk, panel, stated, ways) {
    this.desk = desk;
    this.panel = panel;
    this.ways = ways;
    this.#tempo = new TempoField(desk.score, stated, () => this.#changeTempo());
    const { unit, input, source } = this.#tempo;
    input.id = "tempo";
    this.#toggle.title = "Space";
    this.#back.hidden = true;
    this.#repeats.hidden = !ways.hasRepeats;
    this.#repeats.title = "Play the repeats, or else only the last endings";
    this.#repeats.ariaPressed = draftOf(`repeats ${desk.id}`) ?? "true";
    // After a click, Space is to stop the music and not to switch again.
    this.#repeats.addEventListener("click", ({ detail }) => detail && this.#toggle.focus({ preventScroll: true }));
    this.controls = [this.#toggle, unit, input, this.#repeats, this.#status, source, this.#back];
    desk.frame.addEventListener("shown", () => this.#takeOver());
  }

  /**
   * Quarters a minute at a time in the score.
   * @param {number} onset
   */
  tempoAt(onset) {
    return this.#tempo.of(this.ways.straight({ onset, duration: 1 })[0]);
  }

  /** Play, or stop. */
  toggle() {
    if (this.#running) return this.#stop();
    const range = this.panel.selection.span;
    const passages = range ? this.#through(range) : this.#from(this.panel.start);
    if (passages.length) this.#run({ playback: this.#playback(passages), range }, new Follower(this.desk));
  }

  get #takesRepeats() {
    return this.#repeats.ariaPressed === "true";
  }

  /**
   * Of a search's hit that crosses a jump, the first stretch is selected, and all are played.
   * @param {import("../types.js").Span} range
   */
  #through(range) {
    const stretches = hitStretches(this.desk.parameters);
    const isHit = stretches.length && sameTime(stretches[0].onset, range.onset) && sameTime(endOf(stretches[0]), endOf(range));
    return isHit ? stretches.flatMap((span) => this.ways.straight(span)) : this.ways.through(range, this.#takesRepeats);
  }

  /**
   * Music that the signs never reach is played as it is written.
   * @type {(onset: number, returns?: number) => Passage[]}
   */
  #from(onset, returns = 0) {
    const passages = this.ways.from(onset, this.#takesRepeats, returns);
    const rest = { onset, duration: endOf(measureAt(this.desk.score, Infinity)) - onset };
    return passages.length ? passages : this.ways.straight(rest);
  }

  /** @param {Passage[]} passages */
  #playback(passages) {
    const timed = passages.map((passage) => ({ ...passage, tempo: this.#tempo.of(passage) }));
    return new Playback(this.desk.score.notes, timed, this.ways.ties);
  }

  #changeTempo() {
    if (this.#running) this.#running.playback = this.#playback(this.#running.playback.ahead);
  }

  /** The music goes on from where it is, on the same side of a da capo. */
  #switchRepeats() {
    this.#repeats.ariaPressed = `${!this.#takesRepeats}`;
    keepDraft(`repeats ${this.desk.id}`, this.#repeats.ariaPressed);
    if (!this.#running) return;
    const { playback, range } = this.#running;
    const [{ onset, returns, source }] = playback.ahead;
    // What is on no way through the piece, such as a hit, has no repeats to switch.
    if (!source) return;
    const passages = range ? onwards(this.#through(range), onset, returns) : this.#from(onset, returns);
    if (passages.length) this.#running.playback = this.#playback(passages);
  }

  /** Showing other labels or colours does not break the music off. */
  #takeOver() {
    const before = active;
    const running = before && before.#running;
    if (!before || !running || before.desk.id !== this.desk.id) return;
    before.#rest();
    this.#run(running, new Follower(this.desk, running.follower));
  }

  /** @type {(music: Music, follower: Follower) => void} */
  #run({ playback, range }, follower) {
    active = this;
    this.#running = { playback, range, follower, timer: setInterval(() => this.#tick(), TICK_MILLISECONDS) };
    this.#toggle.textContent = "Stop";
  }

  #tick() {
    if (!this.#running) return;
    const { playback, follower } = this.#running;
    if (!this.desk.frame.isConnected) return this.#stop();
    const heard = playback.advance().map((note) => note.id);
    mark(this.desk.sheet, heard, "playing");
    const { ahead } = playback;
    this.#back.hidden = follower.follow(ahead);
    this.#tell(ahead[0]);
    if (playback.hasEnded) this.#stop();
  }

  /** @param {Passage & {tempo: number}} heard */
  #tell(heard) {
    const pass = passAt(heard, heard.onset);
    const isOther = Math.abs(heard.tempo - this.#tempo.chosen) >= 1;
    const facts = [ORDINALS[pass - 1] ?? `time ${pass}`, isOther && `now ♩ = ${Math.round(heard.tempo)}`];
    const text = facts.filter(Boolean).join(", ");
    if (text !== this.#status.textContent) this.#status.textContent = text;
  }

  /** Safari leaves the focus in a field when a button is clicked, which would count as typing. */
  #press() {
    this.#toggle.focus({ preventScroll: true });
    this.toggle();
  }

  #follow() {
    this.#toggle.focus({ preventScroll: true });
    this.#running?.follower.resume();
  }

  #stop() {
    this.#running?.playback.stop();
    this.#rest();
  }

  #rest() {
    clearInterval(this.#running?.timer);
    this.#running?.follower.end();
    this.#running = undefined;
    mark(this.desk.sheet, [], "playing");
    this.#toggle.textContent = "Play";
    this.#status.textContent = "";
    this.#back.hidden = true;
  }
}
