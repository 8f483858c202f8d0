/** What a person decides about a motif, and about one of its occurrences. */

import { box, button, element, submitting } from "../../dom.js";
import { drafted, settleDraft } from "../../drafts.js";
import { labelled } from "../../forms.js";
import { isPredicted } from "../origins.js";
import { motifChoice } from "./parts.js";

/** @typedef {import("../desk.js").Desk} Desk */
/** @typedef {import("./state.js").Motif} Motif */
/** @typedef {import("./state.js").Occurrence} Occurrence */

/**
 * Resolves to whether it was saved.
 * @type {(desk: Desk, what: string, change: Record<string, any>, onset: number) => Promise<boolean>}
 */
export const decide = (desk, what, change, onset) => desk.correct(what, { task: "motifs", ...change }, onset);

/** @type {(id: string, draft: string) => HTMLInputElement} */
export const nameField = (id, draft) =>
  drafted(draft, element("input", { id, maxLength: 60, autocapitalize: "off", autocomplete: "off" }));

/**
 * Both buttons keep their places from one occurrence to the next.
 * @type {(desk: Desk, occurrence: Occurrence) => HTMLElement}
 */
export function verdicts(desk, occurrence) {
  const { motif, notes, onset } = occurrence;
  /** @type {(verdict: string, remove: boolean) => () => void} */
  const saving = (verdict, remove) => () =>
    void decide(desk, `the ${verdict} of an occurrence of ${motif}`, { motif, notes, remove }, onset);
  const confirm = button("Confirm", saving("confirmation", false), "primary");
  confirm.disabled = !isPredicted(occurrence);
  return box("row pair", confirm, button("Reject", saving("rejection", true)));
}

/** @type {(desk: Desk, occurrence: Occurrence) => HTMLElement[]} */
export function moveForm(desk, { motif, notes, onset }) {
  /** @param {string} into */
  const save = (into) =>
    void decide(desk, `the move of an occurrence to ${into}`, { motif, notes, into }, onset);
  return intoForm(desk, motif, { id: "move-into", text: "This one belongs to", verb: "Move", save });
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
