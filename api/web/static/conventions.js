/** The control with which a corpus chooses whose habits of labelling the models follow. */

import { follow, get, post } from "./api.js";
import { element, faint, submitting } from "./dom.js";
import { labelled } from "./forms.js";

/** @type {(ariaLabel: string, values: string[]) => HTMLSelectElement} */
const choice = (ariaLabel, values) => element("select", { ariaLabel }, ...values.map((value) => element("option", { value }, value)));

/** Nothing, while the library has no corpus. */
export async function conventionSection() {
  /** @type {{known: string[], corpora: Record<string, string>}} */
  const { known, corpora } = await get("/conventions");
  const chosen = new Map(Object.entries(corpora));
  if (!chosen.size) return [];
  const corpus = choice("Corpus", [...chosen.keys()]);
  const convention = choice("Convention", known);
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
