/** The control with which she asks for a model that does not run by default. */

import { follow, post } from "./api.js";
import { element, submitting } from "./dom.js";
import { labelled } from "./forms.js";

export const ON_REQUEST = ["composer", "difficulty", "voices", "chords", "staves", "spelling"];

/** @type {(ariaLabel: string, values: string[]) => HTMLSelectElement} */
const choice = (ariaLabel, values) => element("select", { ariaLabel }, ...values.map((value) => element("option", { value }, value)));

/** For one score, with a choice of the task. @type {(scoreId: string, done: () => unknown) => HTMLElement} */
export function runOnScore(scoreId, done) {
  const task = choice("Model to run", ON_REQUEST);
  const run = async () => {
    await runModel(task.value, { score_ids: [scoreId] });
    await done();
    return "Done.";
  };
  return runForm(labelled("Model", task), run);
}

/** For one task, with a choice of the corpus. @type {(task: string, corpora: string[]) => HTMLElement} */
export function runOnCorpus(task, corpora) {
  const corpus = choice("Corpus to run it on", corpora);
  const run = async () => {
    const name = corpus.value;
    await runModel(task, { corpus: name });
    return `The ${task} model has analysed ${name}.`;
  };
  return runForm(labelled("Corpus", corpus), run);
}

/** Returns the ids of its jobs. @type {(task: string, scores: object) => Promise<string[]>} */
export const startModel = async (task, scores) => (await post(`/models/${encodeURIComponent(task)}/run`, scores)).job_ids;

/** @type {(task: string, scores: object) => Promise<void>} */
async function runModel(task, scores) {
  for (const id of await startModel(task, scores)) await follow(id);
}

/** @type {(field: HTMLElement, run: () => Promise<string>) => HTMLElement} */
function runForm(field, run) {
  const status = element("p", { className: "saving", role: "status" });
  const submit = async () => {
    status.textContent = "Running…";
    let outcome = "";
    try {
      outcome = await run();
    } finally {
      status.textContent = outcome;
    }
  };
  return submitting("card form", submit, field, element("button", {}, "Run"), status);
}
