/** The controls for playing a score: the selection, or from the chosen note or the top of the page. */

import { get, scorePath } from "../api.js";
import { button, element } from "../dom.js";
import { drafted } from "../drafts.js";
import { mark } from "../engraved.js";
import { Follower } from "./following.js";
import { endOf, measureAt, SLACK } from "./places.js";
import { Playback } from "./playback.js";

/** @typedef {{quarters_per_minute: number, source: string, words: string}} Tempo */

const TICK_MILLISECONDS = 50;
const [SLOWEST, PLAIN, FASTEST] = [10, 100, 600];
/** @type {Record<string, string>} */
const SOURCES = {
  metronome: "the score’s metronome mark",
  playback: "as the file has it",
  word: "a usual tempo for it",
  performance: "the performer’s mean tempo",
};

/** @type {Player | undefined} The one that plays. It hands over to the next view of its score. */
let active;

/**
 * Null if the score states none, and undefined if the server does not say.
 * @type {(scoreId: string) => Promise<Tempo | null | undefined>}
 */
export const tempoOf = (scoreId) => get(`${scorePath(scoreId)}/tempo`).catch(() => undefined);

export class Player {
  /** @type {{playback: Playback, follower: Follower, timer: number} | undefined} */
  #running;
  #tempo = element("input", { id: "tempo", type: "number", ariaLabel: "Quarters a minute" });
  #source = element("span", { className: "faint source" });
  #toggle = button("Play", () => this.#press(), "primary");
  #back = button("Follow the music", () => this.#follow(), "follow");

  /**
   * @param {import("./desk.js").Desk} desk
   * @param {import("./panel.js").Panel} panel
   * @param {Promise<Tempo | null | undefined>} stated
   */
  constructor(desk, panel, stated) {
    this.desk = desk;
    this.panel = panel;
    Object.assign(this.#tempo, { min: SLOWEST, max: FASTEST, defaultValue: PLAIN });
    drafted(`tempo ${desk.id}`, this.#tempo).onchange = () => this.#changeTempo();
    this.#toggle.title = "Space";
    this.#back.hidden = true;
    const unit = element("span", { className: "faint", ariaHidden: "true" }, "♩ =");
    this.controls = [this.#toggle, unit, this.#tempo, this.#source, this.#back];
    desk.frame.addEventListener("shown", () => this.#takeOver());
    stated.then((tempo) => this.#offer(tempo));
  }

  /** Play, or stop. */
  toggle() {
    if (this.#running) return this.#stop();
    const { score } = this.desk;
    const onset = this.panel.start;
    const rest = { onset, duration: endOf(measureAt(score, Infinity)) - onset };
    this.#run(this.#playback(this.panel.selection.span ?? rest), new Follower(this.desk));
  }

  /** @param {Tempo | null | undefined} tempo */
  #offer(tempo) {
    if (tempo === undefined) return;
    const about = tempo ? [tempo.words, SOURCES[tempo.source]] : ["The score states no tempo"];
    this.#source.textContent = about.filter(Boolean).join(", ");
    this.#tempo.title = `Quarters a minute: ${this.#source.textContent}`;
    const before = this.#tempo.value;
    // A tempo that she has typed stays.
    this.#tempo.defaultValue = `${tempo?.quarters_per_minute ?? PLAIN}`;
    if (this.#tempo.value !== before) this.#changeTempo();
  }

  /** @param {import("../types.js").Span} span */
  #playback(span) {
    const asked = Number(this.#tempo.value) || Number(this.#tempo.defaultValue);
    const tempo = Math.min(Math.max(asked, SLOWEST), FASTEST);
    if (`${tempo}` !== this.#tempo.value) this.#tempo.value = `${tempo}`;
    return new Playback(this.desk.score.notes, span, tempo);
  }

  #changeTempo() {
    if (!this.#running) return;
    const { time, span } = this.#running.playback;
    this.#running.playback.stop();
    this.#running.playback = this.#playback({ onset: time, duration: endOf(span) - time });
  }

  /** Showing other labels or colours does not break the music off. */
  #takeOver() {
    const before = active;
    const running = before && before.#running;
    if (!before || !running || before.desk.id !== this.desk.id) return;
    before.#rest();
    this.#run(running.playback, new Follower(this.desk, running.follower));
  }

  /** @type {(playback: Playback, follower: Follower) => void} */
  #run(playback, follower) {
    active = this;
    this.#running = { playback, follower, timer: setInterval(() => this.#tick(), TICK_MILLISECONDS) };
    this.#toggle.textContent = "Stop";
  }

  #tick() {
    if (!this.#running) return;
    const { playback, follower } = this.#running;
    if (!this.desk.frame.isConnected) return this.#stop();
    const heard = playback.advance().map((note) => note.id);
    mark(this.desk.sheet, heard, "playing");
    // In a busy or hidden tab, the end may have passed unseen.
    const end = endOf(playback.span);
    this.#back.hidden = follower.follow(Math.min(playback.time, end - 2 * SLACK), end);
    if (playback.hasEnded) this.#stop();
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
    this.#back.hidden = true;
  }
}
