/** What a person decides about a motif, and about one of its occurrences. */

import { box, button, element, submitting } from "../../dom.js";
import { drafted, settleDraft } from "../../drafts.js";
import { labelled } from "../../forms.js";
import { isPredicted } from "../origins.js";
import { motifChoice } from "./parts.js";

/** @typedef {import("../desk.js").Desk} Desk */
/** @typedef {import("./state.js").Motif} Motif */

/**
 * Resolves to whether it was saved.
 * @type {(desk: Desk, what: string, change: Record<string, any>, onset: number) => Promise<boolean>}
 */
export const decide = (desk, what, change, onset) => desk.correct(what, { task: "motifs", ...change }, onset);

/** @type {(id: string, draft: string) => HTMLInputElement} */
export const nameField = (id, draft) =>
  drafted(draft, element("input", { id, maxLength: 60, autocapitalize: "off", autocomplete: "off" }));

/** @type {(desk: Desk, occurrence: import("./state.js").Occurrence) => HTMLElement[]} */
export function occurrenceEdits(desk, occurrence) {
  const { motif, notes, onset } = occurrence;
  /** @type {(what: string, more?: object) => void} */
  const save = (what, more = {}) => void decide(desk, what, { motif, notes, ...more }, onset);
  const what = `this occurrence of ${motif}`;
  const confirm = button("Confirm", () => save(`the confirmation of ${what}`), "primary");
  const reject = button("Reject", () => save(`the rejection of ${what}`, { remove: true }));
  const move = (/** @type {string} */ into) => save(`the move of ${what} to ${into}`, { into });
  return [
    box("row", ...(isPredicted(occurrence) ? [confirm] : []), reject),
    ...intoForm(desk, motif, { id: "move-into", text: "It belongs to", verb: "Move", save: move }),
  ];
}

/** @type {(desk: Desk, motif: Motif, onset: number) => HTMLElement[]} */
export function motifEdits(desk, { name: motif, occurrences }, onset) {
  /** @type {(what: string, more?: object) => Promise<boolean>} */
  const save = (what, more = {}) => decide(desk, what, { motif, ...more }, onset);
  const confirm = button("Confirm all", () => void save(`the confirmation of motif ${motif}`));
  const reject = button(
    "Reject the motif",
    () => void save(`the rejection of motif ${motif}`, { remove: true }),
  );
  const merge = (/** @type {string} */ into) => void save(`the merging of ${motif} into ${into}`, { into });
  return [
    nameForm(desk, motif, (name) => save(`the name “${name}”`, { name })),
    ...intoForm(desk, motif, { id: "merge-into", text: "It is a form of", verb: "Merge", save: merge }),
    box("row pair", ...(occurrences.some(isPredicted) ? [confirm] : []), reject),
  ];
}

/** @type {(desk: Desk, motif: string, save: (name: string) => Promise<boolean>) => HTMLElement} */
function nameForm(desk, motif, save) {
  const draft = `motif name ${desk.id} ${motif}`;
  const field = Object.assign(nameField("motif-name", draft), { placeholder: motif, required: true });
  const rename = async () => {
    const typed = field.value;
    const name = typed.trim();
    if (!name || name === motif) return;
    if (desk.motifs.all.some((other) => other.name === name)) {
      throw new Error(`Another motif is called “${name}”. Choose another name, or merge the two.`);
    }
    if (await save(name)) settleDraft(draft, typed);
  };
  return submitting("row fitted", rename, labelled("Name", field), element("button", {}, "Rename"));
}

/**
 * A choice of another motif, if there is one.
 * @param {Desk} desk
 * @param {string} motif
 * @param {{id: string, text: string, verb: string, save: (into: string) => void}} form
 */
function intoForm(desk, motif, { id, text, verb, save }) {
  const others = desk.motifs.all.filter(({ name }) => name !== motif);
  const choice = Object.assign(motifChoice(others, id, "Another motif…"), { required: true });
  const fields = [labelled(text, choice), element("button", {}, verb)];
  return others.length ? [submitting("row fitted", () => save(choice.value), ...fields)] : [];
}
