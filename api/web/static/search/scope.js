/** What narrows a search or a count beyond the common filters: a mode, a tonal type, one score. */

import { address, scoreLink } from "../address.js";
import { choicesAt } from "../answers.js";
import { counted, element, faint, whenShown } from "../dom.js";
import { asked, fieldsOf, filtersIn } from "../forms.js";

export const SECTIONS = {
  "": "Anywhere",
  exposition: "An exposition",
  development: "A development",
  recapitulation: "A recapitulation",
  coda: "A coda",
};
export const MODAL_CADENCES = {
  "clausula vera": "Clausula vera",
  authentic: "Authentic",
  phrygian: "Phrygian",
  plagal: "Plagal",
  evaded: "Evaded",
};
const TONAL_TYPE = { final: "Final", system: "System", cleffing: "Cleffing" };

/** @type {(names: string[]) => Record<string, string>} */
const choicesOf = (names) => Object.fromEntries(names.filter(Boolean).map((name) => [name, name]));

/**
 * The key and the mode, and for modal polyphony its final, system and cleffing.
 * @param {URLSearchParams} parameters
 * @param {boolean} isModal Whether only modal pieces can have what is sought.
 */
export async function modeFields(parameters, isModal) {
  const facets = await choicesAt("/facets", {});
  const { input, select } = fieldsOf(parameters);
  /** @type {string[]} */
  const modes = facets.modes ?? [];
  const families = modes.flatMap((mode) => mode.match(/\w+ian/) ?? []).sort();
  /** @type {Record<string, string>} */
  const keys = isModal ? {} : { major: "Major", minor: "Minor" };
  const showsType = isModal || parameters.get("idiom") === "modal polyphony";
  const types = Object.entries(TONAL_TYPE).filter(([name]) => showsType || parameters.has(name));
  const key = input("key", "Key", { placeholder: "Eb, or f# for minor" });
  key.className = "field";
  return [
    ...(isModal ? [] : [key]),
    select("mode", "Mode", { "": "Any", ...keys, ...choicesOf([...families, ...(showsType ? modes : [])]) }),
    ...types.map(([name, text]) => select(name, text, { "": "Any", ...choicesOf(facets[`${name}s`] ?? []) })),
  ];
}

/**
 * The one score that the address names, for a form to keep.
 * @type {(parameters: URLSearchParams) => Record<string, string>}
 */
export const oneScore = (parameters) =>
  Object.fromEntries([...parameters].filter(([name]) => name === "score_id"));

/** @param {URLSearchParams} parameters Of these, what stays when another tab or an example is chosen. */
export const scopeIn = (parameters) => ({ ...filtersIn(parameters), ...oneScore(parameters) });

/** @type {(path: string, parameters: URLSearchParams) => HTMLElement[]} */
export function oneScoreNote(path, parameters) {
  const id = parameters.get("score_id");
  const all = element("a", { href: address(path, asked(parameters, "score_id")) }, "Take all scores");
  return id ? [faint("Only in ", scoreLink(id, "one score"), ". ", all)] : [];
}

/** @type {(pieces: number, verb: string) => HTMLElement[]} */
export const unlabelledNote = (pieces, verb) =>
  pieces ? [faint(`Not ${verb}: ${counted(pieces, "piece")} without such labels.`)] : [];

/**
 * A row of tabs that is wider than a phone is scrolled to the current one.
 * @param {HTMLElement} row
 */
export function showingCurrent(row) {
  whenShown(row, () => {
    const current = row.querySelector('[aria-current="true"]')?.getBoundingClientRect();
    if (current) row.scrollLeft += current.left + current.width / 2 - innerWidth / 2;
  });
  return row;
}
