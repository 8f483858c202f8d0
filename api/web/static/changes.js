/** The changes that a person makes to a score, each as a step that can be sent and taken back. */

import { currentIn, post, request, scorePath } from "./api.js";
import { Conflict } from "./conflict.js";
import { element } from "./dom.js";
import { labelled } from "./forms.js";
import { labelName, labelsInWords } from "./score/labels.js";
import { PRINTED } from "./score/tasks.js";

/** @typedef {import("./types.js").Item} Item */
/** @typedef {import("./types.js").Span} Span */
/** @typedef {Pick<import("./score/sight.js").Sight, "claim" | "explains">} Sight */

/**
 * @typedef {object} Step
 * @property {string} what In words, such as "V7".
 * @property {number} [onset]
 * @property {() => Promise<any>} send
 * @property {(answer: any) => Promise<unknown>} [revert]
 * @property {Record<string, any>} [change] Of a correction, what is posted.
 * @property {string} [signature] Equal in two steps that say the same.
 * @property {Step[]} [group] All that were typed in one go with it, as the chord and the cadence of `I|PAC`.
 * @property {any} [answer] Once it is saved. It may have a `job_id` to wait for, or `news` to show.
 * @property {Item[]} [seen] The labels that it was sent to replace or to check.
 * @property {string} [error]
 * @property {Conflict} [conflict] With an error, if what its author saw has changed.
 * @property {(answer: any) => void} [saved] Called when it is first saved, perhaps at a later try.
 * @property {() => void} [yielded] Called when she keeps theirs.
 */

/** How often a change is sent while only her own earlier ones are in its way. */
export const TRIES = 4;

export const authorName = () => localStorage.getItem("author") || undefined;

// The name is the same in every field for it, also in other tabs.
addEventListener("storage", () => showAuthor(authorName() ?? ""));

/** @param {string} value */
function showAuthor(value) {
  for (const field of document.querySelectorAll("input.author")) Object.assign(field, { value });
}

export function authorField() {
  const field = element("input", {
    className: "author",
    value: authorName() ?? "",
    size: 12,
    maxLength: 200,
  });
  field.oninput = () => localStorage.setItem("author", field.value.trim());
  field.onchange = () => showAuthor(field.value.trim());
  return labelled("Your name", field);
}

/**
 * A correction of a printed label guides the model, which reads the passage again.
 * @param {string} scoreId
 * @param {string} what
 * @param {Record<string, any>} change
 * @param {Sight} sight
 * @param {number} onset
 * @returns {Step}
 */
export function correctionStep(scoreId, what, change, sight, onset = change.onset) {
  const isPrinted = PRINTED.includes(change.task);
  const guide = isPrinted ? { guide: true } : {};
  /** @param {import("./score/sight.js").Claim} claim */
  const send = (claim) => {
    const part_of = step.group?.[0] === step ? undefined : step.group?.[0].answer?.id;
    const about = { author: authorName(), part_of };
    return post(`${scorePath(scoreId)}/corrections`, { ...change, ...guide, ...claim, ...about });
  };
  const mine = isPrinted && !change.remove && !change.keep_chords ? labelName(/** @type {Item} */ (change)) : what;
  const place = { onset, duration: change.duration ?? 0, notes: change.notes, motifs: motifsOf(change) };
  const step = loggedStep(scoreId, { what, task: change.task, place, sight, send, mine });
  return Object.assign(step, { change, signature: JSON.stringify(change) });
}

/**
 * The names of the motifs that a change rests on as a whole. Other labels have none.
 * @type {(change: Record<string, any>) => string[] | undefined}
 */
const motifsOf = ({ task, motif, into }) => (task === "motifs" ? [motif, into].filter(Boolean) : undefined);

/**
 * Make corrections one step for undoing, also in the score's log.
 * @param {Step[]} group
 */
export const joined = (group) => group.map((step) => Object.assign(step, { group }));

/** @type {(scoreId: string, task: string, place: Span, sight: Sight) => Step} */
export function checkStep(scoreId, task, place, sight) {
  /** @param {import("./score/sight.js").Claim} claim */
  const send = ({ seen }) =>
    post(`${scorePath(scoreId)}/checks`, { task, ...place, seen, author: authorName() });
  const signature = `check ${task} ${place.onset} ${place.duration}`;
  return Object.assign(loggedStep(scoreId, { what: "the check", task, place, sight, send }), { signature });
}

/**
 * An entry of the score's log, which says what its author saw.
 * @param {string} scoreId
 * @param {object} entry
 * @param {string} entry.what
 * @param {string} entry.task
 * @param {import("./score/sight.js").Place} entry.place
 * @param {Sight} entry.sight
 * @param {(claim: import("./score/sight.js").Claim) => Promise<any>} entry.send
 * @param {string} [entry.mine] What she sets. A check sets nothing, and vouches for what she saw.
 * @returns {Step}
 */
function loggedStep(scoreId, { what, task, place, sight, send, mine }) {
  /** @returns {Promise<any>} */
  const sendAsSeen = async (tries = TRIES) => {
    const claim = sight.claim(task, place);
    step.seen ??= claim.seen;
    try {
      return await send({ ...claim, seen: step.seen });
    } catch (error) {
      const current = currentIn(error);
      if (!current) throw error;
      const overrule = () => (step.seen = current);
      if (tries > 1 && sight.explains(task, current, !mine)) {
        overrule();
        return sendAsSeen(tries - 1);
      }
      const { message } = /** @type {Error} */ (error);
      const theirs = labelsInWords(current);
      if (mine) throw new Conflict(message, { theirs, mine, overrule });
      const choices = ["Look again", "Check them as they are now"];
      throw new Conflict(message, { theirs, mine: "A check of the labels that you saw", overrule, choices });
    }
  };
  /** @type {Step} */
  const step = {
    what,
    onset: place.onset,
    send: () => sendAsSeen(),
    revert: ({ id }) => request("DELETE", `${scorePath(scoreId)}/corrections/${id}`),
  };
  return step;
}
