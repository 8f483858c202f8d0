/** Adding, rewording and deleting a comment, each as a step that can be sent and taken back. */

import { currentIn, post, request, scorePath } from "../api.js";
import { authorName, TRIES } from "../changes.js";
import { Conflict } from "../conflict.js";
import { labelsInWords } from "./labels.js";

/** @typedef {import("../types.js").Comment} Comment */
/** @typedef {import("../changes.js").Step} Step */
/** @typedef {{label: string, text: string}} Words */

/** @type {Map<string, string>} A comment that is deleted and brought back has a new id, which earlier steps follow. */
const successors = new Map();

/** @type {(id: string) => string} */
const latestId = (id) => (successors.has(id) ? latestId(`${successors.get(id)}`) : id);

/** @param {Words} words */
const inWords = ({ label, text }) => [label, text].filter(Boolean).join(": ");

/** @type {(scoreId: string, comment: Comment, words: Words) => Promise<Comment>} */
async function bringBack(scoreId, { id, onset, duration, author }, { label, text }) {
  const added = await post(`${scorePath(scoreId)}/comments`, { onset, duration, author, label, text });
  successors.set(latestId(id), added.id);
  return added;
}

/**
 * A request that gives a comment other words, or without any deletes it, if it is still as she saw it.
 * @type {(scoreId: string, seen: Comment, words?: Words) => () => Promise<any>}
 */
function change(scoreId, seen, words) {
  let { version } = seen;
  let revive = false;
  const mine = words ? inWords(words) : "No comment";
  return async () => {
    const path = `${scorePath(scoreId)}/comments/${latestId(seen.id)}`;
    try {
      if (!words) return await request("DELETE", `${path}?seen=${version}`);
      return await (
        await request("PUT", path, { label: words.label, text: words.text, seen: version })
      ).json();
    } catch (error) {
      const current = currentIn(error);
      if (current) {
        const overrule = () => (version = current.version);
        const choices = ["Keep theirs", words ? "Set mine" : "Delete it"];
        throw new Conflict("The comment has been reworded.", {
          theirs: inWords(current),
          mine,
          overrule,
          choices,
        });
      }
      if (/** @type {any} */ (error).status !== 404 || !words) throw error;
      if (revive) return bringBack(scoreId, seen, words);
      throw new Conflict("The comment has been deleted.", {
        theirs: "No comment",
        mine,
        overrule: () => (revive = true),
      });
    }
  };
}

/**
 * A step whose undoing is made from its answer, once, so that it too can overrule a conflict.
 * @type {(what: string, onset: number, send: Step["send"], undoing: (answer: any) => Step["send"]) => Step}
 */
function reversible(what, onset, send, undoing) {
  /** @type {WeakMap<object, Step["send"]>} */
  const undoings = new WeakMap();
  /** @param {object} answer */
  const revert = async (answer) => {
    const undo = undoings.get(answer) ?? undoing(answer);
    undoings.set(answer, undo);
    return undo();
  };
  return { what, onset, send, revert };
}

/**
 * It says which numerals and cadences she saw in its passage, if those are the ones that count.
 * @type {(sight: import("./sight.js").Sight, span: import("../types.js").Span, words: Words) => Step}
 */
export function newCommentStep(sight, { onset, duration }, words) {
  const { id } = sight.score;
  /** @type {Record<string, import("../types.js").Item[] | undefined>} */
  const seen = {};
  const tasks = ["harmony", "cadence"].filter((task) => sight.shown.layers[task]?.counts);
  let isOverruled = false;
  /** @returns {Promise<Comment>} */
  const send = async (tries = TRIES) => {
    for (const task of tasks) seen[task] ??= sight.claim(task, { onset, duration }).seen;
    const comment = { onset, duration, ...words, author: authorName() };
    const path = `${scorePath(id)}/comments`;
    try {
      return await post(path, { ...comment, labels_seen: isOverruled ? {} : seen });
    } catch (error) {
      /** @type {import("../types.js").Item[] | undefined} */
      const current = currentIn(error);
      if (!current) throw error;
      const task = current[0]?.numeral ? "harmony" : "cadence";
      if (tries > 1 && sight.explains(task, current, false)) {
        seen[task] = current;
        return send(tries - 1);
      }
      const sides = {
        theirs: labelsInWords(current),
        mine: inWords(words),
        choices: ["Not yet", "Add my comment"],
      };
      throw new Conflict(/** @type {Error} */ (error).message, {
        ...sides,
        overrule: () => (isOverruled = true),
      });
    }
  };
  /** @type {Comment | undefined} What it had added before it was undone and made again. */
  let added;
  const add = async () => {
    const comment = await send();
    if (added) successors.set(latestId(added.id), comment.id);
    added = comment;
    return comment;
  };
  return reversible("the comment", onset, add, (comment) => change(id, comment));
}

/** @type {(scoreId: string, old: Comment, words: Words) => Step} */
export const rewordingStep = (scoreId, old, words) =>
  reversible("the new wording", old.onset, change(scoreId, old, words), (reworded) =>
    change(scoreId, reworded, old),
  );

/** @type {(scoreId: string, old: Comment) => Step} */
export const deletionStep = (scoreId, old) =>
  reversible(
    "the comment's deletion",
    old.onset,
    change(scoreId, old),
    () => () => bringBack(scoreId, old, old),
  );
