/** Saves a score's changes one after another while the person types on, and undoes them. */

import { scoreLink } from "../address.js";
import { follow } from "../api.js";
import { Conflict } from "../conflict.js";
import { element, messageOf } from "../dom.js";
import { draftOf, dropDraft, keepDraft } from "../drafts.js";
import { sameTime } from "./places.js";

/** @typedef {import("../changes.js").Step} Step */

export const FOLLOWING = "Saved. The model is reading the passage again…";

/** @type {Map<string, Saver>} */
const savers = new Map();

/**
 * One for each score, so that saving and undoing go on across its pages.
 * @param {string} scoreId
 */
export function saverOf(scoreId) {
  const saver = savers.get(scoreId) ?? new Saver(scoreId);
  savers.set(scoreId, saver);
  return saver;
}

/** Resolves when every change has its answer, so that what is asked for next has them all. */
export const allSaved = () => Promise.all([...savers.values()].map((saver) => saver.answered));

/**
 * The refused changes of the scores that are not shown, each with the way back to it.
 * @param {string} [shownId]
 */
export function refusalsElsewhere(shownId) {
  const others = [...savers].filter(([id]) => id !== shownId);
  return others.flatMap(([id, saver]) =>
    saver.failed.map(({ error, onset }) => {
      const back = scoreLink(id, "Back to the score", { at: onset ?? "" });
      return element("p", { className: "error", role: "alert" }, `A change is not saved. ${error} `, back);
    }),
  );
}

addEventListener("beforeunload", (event) => {
  if ([...savers.values()].some((saver) => saver.waiting || saver.failed.length)) event.preventDefault();
});

/** @type {(a: Step, b: Step) => boolean} */
function isSameKind(a, b) {
  if (!a.change?.task || !b.change?.task) return a.what === b.what;
  return a.change.task === b.change.task && a.change.keep_chords === b.change.keep_chords;
}

/** @type {(step: Step, conflict: Conflict) => Step} */
function refusedUndoing({ what, onset, answer, revert }, conflict) {
  const send = async () => {
    await revert?.(answer);
    return { news: `Undid ${what}.` };
  };
  return { what: `the undoing of ${what}`, onset, send, conflict, error: conflict.message };
}

/**
 * Take the last step off a stack, and those under it that are of its group.
 * @param {Step[]} stack
 */
function popGroup(stack) {
  const group = stack.at(-1)?.group;
  const size = group ? stack.length - 1 - stack.findLastIndex((step) => step.group !== group) : 1;
  return stack.splice(-size).reverse();
}

/** @param {Step[]} steps */
const wordsFor = (steps) => steps.map(({ what }) => what).join(" and ");

export class Saver {
  /** @type {Step[]} Not yet in the engraving: on their way, just saved, or refused. */
  undrawn = [];
  /** @type {Step[]} */
  done = [];
  /** @type {Step[]} */
  undone = [];
  /** @type {Step[]} All that were ever saved from this tab, also those that were undone. */
  made = [];
  /** Requests that have no answer yet. */
  waiting = 0;
  /** Jobs in which the model follows a correction, or analyses the score anew. */
  guiding = 0;
  /** What the last of them does, in words. */
  doing = "";
  /** Counts the changes of the stored score, so that a page can tell that it was fetched too early. */
  revision = 0;
  /** What happened last, in words. */
  news = "";
  /** What went wrong beside the steps that `failed`. */
  trouble = "";
  /** @type {(stored: boolean) => void} Called on any news, with whether the stored score has changed. */
  listener = () => {};
  #requests = Promise.resolve();
  #jobs = Promise.resolve();
  #draft;

  /** @param {string} scoreId */
  constructor(scoreId) {
    this.#draft = `unsaved ${scoreId}`;
    /** @type {Omit<Step, "send">[]} The corrections that were not saved when the tab was reloaded. */
    this.beforeReload = JSON.parse(draftOf(this.#draft) ?? "[]");
  }

  get answered() {
    return this.#requests;
  }

  get failed() {
    return this.undrawn.filter((step) => step.error);
  }

  /**
   * Resolves to whether it was saved. It takes the place of a refused step of its kind and time.
   * The same change twice in a row, as from a second press of its button, is saved once.
   * @param {Step} step
   */
  async save(step) {
    const last = this.undrawn.at(-1);
    const isRepeated = last === step || (step.signature && step.signature === last?.signature);
    if (last && isRepeated && !last.error) return this.#requests.then(() => !last.error);
    this.undone = [];
    for (const old of this.failed) {
      if (isSameKind(old, step) && sameTime(old.onset ?? 0, step.onset ?? 0)) this.discard(old);
    }
    return this.#send(step);
  }

  /** Note a change of the stored score that is no step. */
  changed() {
    this.revision++;
    this.listener(true);
  }

  /**
   * Wait for jobs that change the stored score, and say meanwhile what they are `doing`.
   * @type {(jobIds: string[], doing: string) => void}
   */
  follow(jobIds, doing) {
    this.guiding++;
    this.doing = doing;
    this.listener(false);
    this.#jobs = this.#jobs.then(async () => {
      try {
        for (const id of jobIds) await follow(id);
      } catch (error) {
        this.trouble = `Your change is saved, but the model could not follow it. ${messageOf(error)}`;
      }
      this.guiding--;
      this.revision++;
      this.listener(!this.waiting);
    });
  }

  /** @param {Step} step */
  discard(step) {
    this.undrawn = this.undrawn.filter((other) => other !== step);
    this.done = this.done.filter((other) => other !== step);
    this.#keepUnsaved();
    this.listener(false);
  }

  /** Takes back the last step with its group. Returns it, if there is one. */
  undo() {
    const steps = popGroup(this.done);
    for (const step of steps) this.#revert(step, wordsFor(steps.toReversed()));
    return steps[0] ?? this.#tell("Nothing to undo.");
  }

  /** Makes the step that was last undone again, with its group. Returns it, if there is one. */
  redo() {
    const steps = popGroup(this.undone);
    for (const step of steps) this.#send(step);
    return steps[0] ?? this.#tell("Nothing to redo.");
  }

  /** @type {(step: Step, words: string) => void} */
  #revert(step, words) {
    this.undone.push(step);
    this.undrawn = this.undrawn.filter((other) => other !== step);
    this.#enqueue(async () => {
      try {
        if (step.answer) await step.revert?.(step.answer);
        this.news = `Undid ${words}.`;
      } catch (error) {
        this.undone = this.undone.filter((other) => other !== step);
        if (error instanceof Conflict) return void this.undrawn.push(refusedUndoing(step, error));
        // An entry that someone else has undone would block the way to the earlier ones.
        if (/** @type {any} */ (error).status !== 404) this.done.push(step);
        this.trouble = `Could not undo ${step.what}. ${messageOf(error)}`;
      }
    });
  }

  /** @param {string} news */
  #tell(news) {
    this.news = news;
    this.listener(false);
    return undefined;
  }

  /** @param {Step} step */
  async #send(step) {
    step.error = step.conflict = undefined;
    this.undrawn.push(step);
    if (step.revert) this.done.push(step);
    await this.#enqueue(async () => {
      try {
        step.answer = undefined;
        step.answer = await step.send();
        this.made.push({ ...step });
        step.saved?.(step.answer);
        step.saved = undefined;
        this.news = step.answer.news ?? "Saved.";
        if (step.answer.job_id) this.follow([step.answer.job_id], FOLLOWING);
      } catch (error) {
        step.error = messageOf(error);
        if (error instanceof Conflict) step.conflict = error;
        this.news = "";
      }
    });
    return !step.error;
  }

  /** @param {() => Promise<void>} work It must not throw. */
  #enqueue(work) {
    this.waiting++;
    this.trouble = "";
    this.#keepUnsaved();
    this.listener(false);
    this.#requests = this.#requests.then(work).then(() => {
      this.waiting--;
      this.#keepUnsaved();
      this.revision++;
      // While more is on its way, engraving the page again would only slow it down.
      this.listener(!this.waiting);
    });
    return this.#requests;
  }

  #keepUnsaved() {
    const unsaved = this.undrawn.filter((step) => step.change && !step.answer);
    const kept = unsaved.map(({ what, change, onset, seen, error }) => ({ what, change, onset, seen, error }));
    if (kept.length) keepDraft(this.#draft, JSON.stringify(kept));
    else dropDraft(this.#draft);
  }
}
