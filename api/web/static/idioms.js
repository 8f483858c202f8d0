/** The kinds of music, and the dialog in which she chooses one for a score, for several, or for a corpus. */

import { post } from "./api.js";
import { box, element, faint } from "./dom.js";
import { capitalized } from "./kinds.js";
import { ask } from "./library/dialogs.js";

/** What the models give each. */
const IDIOMS = {
  tonal: "Roman numerals, cadences, form and patterns.",
  "modal polyphony": "Cadences by their voices, the mode, suspensions and imitation. No numerals.",
  "lead sheet": "Numerals that follow the chord symbols, cadences and form.",
  "single melody": "Keys, and no chords.",
  "not tonal": "Pitch-class sets and imitation. No numerals, keys or cadences.",
};

const CONSEQUENCES =
  "The models’ labels that do not belong to the idiom go, and those that do are added. People’s labels all stay.";

/**
 * Returns the ids of the jobs that add the new idiom's labels.
 * @param {string | null} idiom Null leaves it to the corpus or to the notes.
 * @param {{score_ids: string[]} | {corpus: string}} scores
 * @returns {Promise<string[]>}
 */
export const chooseIdiom = async (idiom, scores) => (await post("/idioms", { idiom, ...scores })).job_ids;

/**
 * @param {string} whose Such as "3 scores".
 * @param {object} options
 * @param {string | null} [options.chosen] Null for automatic, and nothing if the scores may differ.
 * @param {string} options.automatic What that choice means here.
 * @param {(idiom: string | null) => Promise<unknown>} options.save
 * @param {() => void} options.done
 */
export function idiomDialog(whose, { chosen, automatic, save, done }) {
  const meanings = Object.entries({ "": automatic, ...IDIOMS });
  const choices = meanings.map(([value]) =>
    element("input", { type: "radio", name: "idiom", value, required: true }),
  );
  for (const choice of choices) choice.checked = (choice.value || null) === chosen;
  const lines = meanings.map(([name, meaning], index) =>
    element(
      "label",
      { className: "tick" },
      choices[index],
      box("", capitalized(name || "automatic"), faint(meaning)),
    ),
  );
  const ticked = () => choices.find(({ checked }) => checked);
  ask(`Idiom of ${whose}`, "Save", () => save(ticked()?.value || null), done, ...lines, faint(CONSEQUENCES));
  ticked()?.focus();
}
