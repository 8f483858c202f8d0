/** A change that was refused since its author saw something else, and her choice between the two. */

import { box, button, element } from "./dom.js";

export class Conflict extends Error {
  /**
   * @param {string} message
   * @param {object} sides
   * @param {string} sides.theirs What stands there now.
   * @param {string} sides.mine
   * @param {() => void} sides.overrule After it, sending the change again replaces theirs.
   * @param {string[]} [sides.choices] The words for keeping theirs and for setting hers.
   */
  constructor(message, { theirs, mine, overrule, choices = ["Keep theirs", "Set mine"] }) {
    super(message);
    this.theirs = theirs;
    this.mine = mine;
    this.overrule = overrule;
    this.choices = choices;
  }
}

/**
 * Both sides, and a button for each.
 * @type {(conflict: Conflict, keep: () => unknown, sendAgain: () => unknown) => HTMLElement}
 */
export function conflictChoice({ theirs, mine, overrule, choices }, keep, sendAgain) {
  const sides = Object.entries({ Now: theirs, Yours: mine });
  const lines = sides.flatMap(([side, text]) => [element("dt", {}, side), element("dd", {}, text)]);
  const setMine = () => {
    overrule();
    return sendAgain();
  };
  const buttons = box("row", button(choices[0], keep), button(choices[1], setMine));
  return box("conflict", element("dl", {}, ...lines), buttons);
}
