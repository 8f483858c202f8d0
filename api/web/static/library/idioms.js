/** Choosing the idiom of a corpus, or of the scores that are ticked. */

import { refresh } from "../address.js";
import { get } from "../api.js";
import { box, button, faint } from "../dom.js";
import { chooseIdiom, idiomDialog } from "../idioms.js";
import { idBatches, named } from "./dialogs.js";

/** @type {(scores: import("../types.js").Summary[], done: () => void) => void} */
export function scoresIdiomDialog(scores, done) {
  const own = new Set(scores.map(({ idiom, idiom_source }) => (idiom_source === "score" ? idiom : null)));
  idiomDialog(named(scores), {
    chosen: own.size === 1 ? [...own][0] : undefined,
    automatic: "As chosen for the corpus, or else as each score’s notes say.",
    save: async (idiom) => {
      for (const score_ids of idBatches(scores)) await chooseIdiom(idiom, { score_ids });
    },
    done,
  });
}

/**
 * What has been chosen for a corpus. A name that no corpus has gets no line.
 * @type {(corpus: string | null, asking: Promise<import("../rights.js").Caller>) => Promise<HTMLElement[]>}
 */
export async function corpusIdiomLine(corpus, asking) {
  if (!corpus) return [];
  const [{ corpora }, caller] = await Promise.all([get("/idioms"), asking]);
  if (!Object.hasOwn(corpora, corpus)) return [];
  const chosen = corpora[corpus];
  const change = () =>
    idiomDialog(`the corpus ${corpus}`, {
      chosen,
      automatic: "As each score’s notes say. A choice for a single score holds either way.",
      save: (idiom) => chooseIdiom(idiom, { corpus }),
      done: refresh,
    });
  const words = chosen ? `Idiom of this corpus: ${chosen}.` : "Each score’s idiom is found in its notes.";
  return [box("row", faint(words), caller.may_edit ? button("Choose the idiom…", change, "quiet") : "")];
}
