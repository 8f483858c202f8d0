/** The control with which a corpus chooses whose habits of labelling the models follow. */

import { follow, get, post } from "./api.js";
import { element, faint, submitting } from "./dom.js";
import { labelled } from "./forms.js";

/** @type {(ariaLabel: string, values: string[], names?: Record<string, string>) => HTMLSelectElement} */
const choice = (ariaLabel, values, names = {}) =>
  element("select", { ariaLabel }, ...values.map((value) => element("option", { value }, names[value] ? `${value}: ${names[value]}` : value)));

/**
 * Nothing, while the library has no corpus.
 * @param {Record<string, string>} names What the training corpora's short names stand for.
 */
export async function conventionSection(names) {
  /** @type {{known: string[], corpora: Record<string, string>}} */
  const { known, corpora } = await get("/conventions");
  const chosen = new Map(Object.entries(corpora));
  if (!chosen.size) return [];
  const corpus = choice("Corpus", [...chosen.keys()]);
  const convention = choice("Convention", known, { ...names, general: "between the habits of all" });
  convention.style.maxWidth = "min(24rem, 75vw)";
  const showChosen = () => void (convention.value = `${chosen.get(corpus.value)}`);
  corpus.onchange = showChosen;
  showChosen();
  const status = element("p", { className: "saving", role: "status" });
  const apply = async () => {
    const wanted = { corpus: corpus.value, convention: convention.value };
    const { job_ids } = await post("/conventions", wanted);
    chosen.set(wanted.corpus, wanted.convention);
    status.textContent = `Analysing ${wanted.corpus} again…`;
    status.classList.add("working");
    try {
      for (const id of job_ids) await follow(id);
      status.textContent = `${wanted.corpus} now follows the convention ${wanted.convention}.`;
    } finally {
      status.classList.remove("working");
    }
  };
  const fields = [labelled("Corpus", corpus), labelled("Convention", convention), element("button", {}, "Apply")];
  return [
    element("h2", {}, "Conventions"),
    faint("Annotators differ, for example in how readily they change key. A corpus can follow the habits of one of the training corpora. Its scores are then analysed again, and people's labels stay."),
    submitting("card form", apply, ...fields, status),
  ];
}
