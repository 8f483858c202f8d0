/** What a retrained model can be judged on, and passages to check for more. */

import { get } from "./api.js";
import { box, counted, element, faint } from "./dom.js";
import { excerptCard } from "./engraved.js";
import { measuresName } from "./score/places.js";

/** @param {string} task */
export async function evidenceSection(task) {
  const { works, needed, corrected_only, passages } = await get(`/models/${encodeURIComponent(task)}/evidence`);
  const sentences = [
    works >= needed
      ? `${counted(works, "work")} can judge a retrained model, and ${needed} must. More of them show a smaller lead.`
      : `A retrained model is put to use only if it wins on at least ${needed} works that it has not learned from. ` +
        `So far ${works} can judge it, so ${counted(needed - works, "more work")} must have a checked passage or an annotation.`,
  ];
  if (corrected_only) {
    sentences.push(
      `Corrections alone, as in ${counted(corrected_only, "work")} here, teach a model but cannot judge it: ` +
        "they stand just where the model in use was wrong.",
    );
  }
  const cards = passages.map((/** @type {any} */ passage) => {
    const linked = { check: task, first: passage.measure, last: passage.last_measure, ...shownFor(task) };
    return excerptCard(passage, measuresName(passage.measure, passage.last_measure), "", {}, linked);
  });
  const invitation = faint("Drawn at random. Open one, correct what is wrong, and mark it as checked.");
  return [
    element("h2", {}, "Evidence for retraining"),
    element("p", { className: works >= needed ? "" : "notice" }, sentences.join(" ")),
    ...(cards.length ? [element("h2", {}, "Passages to check"), invitation, box("cards", ...cards)] : []),
  ];
}

/**
 * The parameters of the score's view under which a task's labels can be seen.
 * @type {(task: string) => Record<string, string>}
 */
export function shownFor(task) {
  if (task === "form") return { form: "shown" };
  if (task === "patterns") return { patterns: "all" };
  if (task === "motifs") return { motifs: "all" };
  return task === "lines" || task === "voices" ? { colours: task } : {};
}
