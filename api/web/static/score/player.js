/** The controls for playing a score: the selection, or from the chosen note or the top of the page. */

import { button } from "../dom.js";
import { mark } from "../engraved.js";
import { Follower } from "./following.js";
import { endOf, measureAt, SLACK } from "./places.js";
import { Playback, TICK_MILLISECONDS } from "./playback.js";
import { TempoField } from "./tempo.js";

/** @type {Player | undefined} The one that plays. It hands over to the next view of its score. */
let active;

export class Player {
  /** @type {{playback: Playback, follower: Follower, timer: number} | undefined} */
  #running;
  #tempo;
  #toggle = button("Play", () => this.#press(), "primary");
  #back = button("Follow the music", () => this.#follow(), "follow");

  /**
   * @param {import("./desk.js").Desk} desk
   * @param {import("./panel.js").Panel} panel
   * @param {Promise<import("./tempo.js").Tempo | null | undefined>} stated
   */
  constructor(desk, panel, stated) {
    this.desk = desk;
    this.panel = panel;
    this.#tempo = new TempoField(desk.score, stated, () => this.#changeTempo());
    const { unit, input, source } = this.#tempo;
    input.id = "tempo";
    this.#toggle.title = "Space";
    this.#back.hidden = true;
    this.controls = [this.#toggle, unit, input, source, this.#back];
    desk.frame.addEventListener("shown", () => this.#takeOver());
  }

  /** Quarters a minute. */
  get tempo() {
    return this.#tempo.read();
  }

  /** Play, or stop. */
  toggle() {
    if (this.#running) return this.#stop();
    const { score } = this.desk;
    const onset = this.panel.start;
    const rest = { onset, duration: endOf(measureAt(score, Infinity)) - onset };
    this.#run(this.#playback(this.panel.selection.span ?? rest), new Follower(this.desk));
  }

  /** @param {import("../types.js").Span} span */
  #playback(span) {
    return new Playback(this.desk.score.notes, span, this.#tempo.read());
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
