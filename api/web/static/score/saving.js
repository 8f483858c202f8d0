/** Saves a score's changes one after another while the person types on, and undoes them. */

import { follow } from "../api.js";
import { messageOf } from "../dom.js";
import { sameTime } from "./places.js";

/** @typedef {import("../changes.js").Step} Step */

/** @type {Map<string, Saver>} */
const savers = new Map();

/**
 * One for each score, so that saving and undoing go on across its pages.
 * @param {string} scoreId
 */
export function saverOf(scoreId) {
  const saver = savers.get(scoreId) ?? new Saver();
  savers.set(scoreId, saver);
  return saver;
}

addEventListener("beforeunload", (event) => {
  if ([...savers.values()].some((saver) => saver.waiting || saver.failed.length)) event.preventDefault();
});

export class Saver {
  /** @type {Step[]} Not yet in the engraving: on their way, just saved, or refused. */
  undrawn = [];
  /** @type {Step[]} */
  done = [];
  /** @type {Step[]} */
  undone = [];
  /** Requests that have no answer yet. */
  waiting = 0;
  /** Jobs in which the model follows a correction. */
  guiding = 0;
  /** What happened last, in words. */
  news = "";
  /** What went wrong beside the steps that `failed`. */
  trouble = "";
  /** @type {(stored: boolean) => void} Called on any news, with whether the stored score has changed. */
  listener = () => {};
  #requests = Promise.resolve();
  #jobs = Promise.resolve();

  get failed() {
    return this.undrawn.filter((step) => step.error);
  }

  /**
   * Resolves to whether it was saved. It takes the place of a refused step of its kind and time.
   * @param {Step} step
   */
  save(step) {
    this.undone = [];
    for (const old of this.failed) {
      if (old === step || (old.what === step.what || (old.change && old.change.task === step.change?.task)) && sameTime(old.onset ?? 0, step.onset ?? 0)) this.discard(old);
    }
    return this.#send(step);
  }

  /** @param {Step} step */
  discard(step) {
    this.undrawn = this.undrawn.filter((other) => other !== step);
    this.done = this.done.filter((other) => other !== step);
    this.listener(false);
  }

  /** Returns the step that is taken back, if there is one. */
  undo() {
    const step = this.done.pop();
    if (!step) return this.#tell("Nothing to undo.");
    this.undone.push(step);
    this.undrawn = this.undrawn.filter((other) => other !== step);
    this.#enqueue(async () => {
      try {
        if (step.answer) await step.revert?.(step.answer);
        this.news = `Undid ${step.what}.`;
      } catch (error) {
        this.undone = this.undone.filter((other) => other !== step);
        // An entry that someone else has undone would block the way to the earlier ones.
        if (/** @type {any} */ (error).status !== 404) this.done.push(step);
        this.trouble = `Could not undo ${step.what}. ${messageOf(error)}`;
      }
    });
    return step;
  }

  /** Returns the step that is made again, if there is one. */
  redo() {
    const step = this.undone.pop();
    if (!step) return this.#tell("Nothing to redo.");
    this.#send(step);
    return step;
  }

  /** @param {string} news */
  #tell(news) {
    this.news = news;
    this.listener(false);
    return undefined;
  }

  /** @param {Step} step */
  async #send(step) {
    step.error = undefined;
    this.undrawn.push(step);
    if (step.revert) this.done.push(step);
    await this.#enqueue(async () => {
      try {
        step.answer = undefined;
        step.answer = await step.send();
        this.news = step.answer.news ?? "Saved.";
        if (step.answer.job_id) this.#follow(step.answer.job_id);
      } catch (error) {
        step.error = messageOf(error);
        this.news = "";
      }
    });
    return !step.error;
  }

  /** @param {() => Promise<void>} work It must not throw. */
  #enqueue(work) {
    this.waiting++;
    this.trouble = "";
    this.listener(false);
    this.#requests = this.#requests.then(work).then(() => {
      this.waiting--;
      // While more is on its way, engraving the page again would only slow it down.
      this.listener(!this.waiting);
    });
    return this.#requests;
  }

  /** @param {string} jobId */
  #follow(jobId) {
    this.guiding++;
    this.#jobs = this.#jobs.then(async () => {
      try {
        await follow(jobId);
      } catch (error) {
        this.trouble = `Your label is saved, but the model could not follow it. ${messageOf(error)}`;
      }
      this.guiding--;
      this.listener(!this.waiting);
    });
  }
}
