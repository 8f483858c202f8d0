/** Keeping selected or found notes as a new motif, or as occurrences of an old one. */

import { box, element, submitting } from "../../dom.js";
import { settleDraft } from "../../drafts.js";
import { labelled } from "../../forms.js";
import { decide, nameField } from "./edits.js";
import { motifChoice } from "./parts.js";
import { notesNamed } from "./words.js";

/**
 * Once they are saved, the panel shows their motif.
 * @param {import("../desk.js").Desk} desk
 * @param {import("../panel.js").Panel} panel
 * @param {string[]} notes Of one occurrence.
 * @param {string[][]} occurrences Those of any others.
 * @param {string} [offered] The motif that is chosen at first.
 */
export function keepForm(desk, panel, notes, occurrences, offered) {
  const draft = `motif name ${desk.id}`;
  const choice = motifChoice(desk.motifs.all, "keep-as", "A new motif", offered);
  const field = Object.assign(nameField("keep-name", draft), { placeholder: "Optional" });
  const naming = labelled("Name", field);
  choice.onchange = () => (naming.hidden = Boolean(choice.value));
  naming.hidden = Boolean(choice.value);
  const keep = async () => {
    const [motif, typed, shown] = [choice.value, field.value, panel.guest];
    const { onset } = notesNamed(desk.score, notes)[0];
    const fresh = { notes, occurrences, name: typed.trim() || undefined };
    const saved = motif
      ? await decide(
          desk,
          `the addition to motif ${motif}`,
          { motif, occurrences: [notes, ...occurrences] },
          onset,
        )
      : await decide(desk, "the new motif", fresh, onset);
    if (!saved) return;
    if (!motif) settleDraft(draft, typed);
    const name = desk.saver.made.at(-1)?.answer.items[0].motif;
    await desk.settled();
    if (panel.guest === shown && desk.frame.isConnected) panel.motif.show({ motif: name, notes, onset });
  };
  const text = occurrences.length ? `Keep all ${occurrences.length + 1}` : "Keep";
  const fields = box("row fitted", labelled("Keep as", choice), naming);
  return submitting("tools", keep, fields, box("row pair", element("button", {}, text)));
}
