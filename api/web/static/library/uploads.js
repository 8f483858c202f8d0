/** Adding scores, each with the analysis files that come with it. */

import { refresh, scoreLink } from "../address.js";
import { follow, post, scorePath } from "../api.js";
import { box, button, counted, element, errorBox, faint, fileButton, takesDrops } from "../dom.js";
import { labelled } from "../forms.js";
import { suggesting } from "./dialogs.js";

/** It outlives the view, which is built anew after each upload. */
export const uploads = element("ul", { className: "uploads", ariaLive: "polite" });

/** Annotations, and the table of measures that goes with a DCML table of notes. */
const COMPANION = /(\.(rntxt|txt|dez|xlsx)|(?<!\.notes)\.tsv|^notes\.csv)$/i;

/** What has been typed as the corpus, and the corpus that the list showed then. */
let typed = { name: "", listed: "" };

/** @param {string} listed The corpus that the list shows, which uploads join unless another is typed. */
export function dropZone(listed) {
  if (typed.listed !== listed) typed = { name: listed, listed };
  const [corpus, known] = suggesting("corpora", { id: "upload-corpus", value: typed.name, placeholder: "None", maxLength: 200 });
  corpus.oninput = () => (typed.name = corpus.value);
  const add = (/** @type {File[]} */ files) => addFiles(files, corpus.value.trim());
  const hint = "or drop MusicXML, MuseScore, MEI, kern, ABC, MIDI or zip files here, with their analyses";
  const [choose, picker] = fileButton("Add scores", "Score files", add, "primary");
  return takesDrops(box("drop", choose, hint, labelled("Into the corpus", corpus, "into"), known, picker), add);
}

/** @type {(files: File[], corpus: string) => void} */
function addFiles(files, corpus) {
  const scores = files.filter((file) => !COMPANION.test(file.name));
  // A text file on its own may be a score in kern or ABC, which the server tells by its content.
  if (!scores.length) scores.push(...files.filter((file) => /\.txt$/i.test(file.name)));
  const owners = Map.groupBy(files.filter((file) => !scores.includes(file)), (file) => ownerOf(file, scores));
  for (const score of scores) send(score, owners.get(score) ?? [], corpus);
  for (const { name } of owners.get(undefined) ?? []) {
    const cause = scores.length ? "its name begins like that of no one score" : "no score came with it";
    const text = `${name} is not added, since ${cause}. Drop it with its score alone, or on that score's page.`;
    uploads.append(element("li", {}, errorBox(text)));
  }
}

/**
 * The only score, or else the one whose name the analysis's begins with: `op2.rntxt` and
 * `op2_ada.dez` belong to `op2.mxl`, and `op27.rntxt` does not.
 * @type {(analysis: File, scores: File[]) => File | undefined}
 */
function ownerOf(analysis, scores) {
  if (scores.length === 1) return scores[0];
  const name = analysis.name.toLowerCase();
  const stem = (/** @type {File} */ file) => file.name.toLowerCase().replace(/(\.notes)?\.\w+(\.gz)?$/, "");
  const fitting = scores.filter((score) => name.startsWith(stem(score)) && /^[^\p{L}\p{N}]/u.test(name.slice(stem(score).length)));
  const [best, next] = fitting.sort((a, b) => stem(b).length - stem(a).length);
  return next && stem(next) === stem(best) ? undefined : best;
}

/** @type {(file: File, analyses: File[], corpus: string) => Promise<void>} */
async function send(file, analyses, corpus) {
  const bar = element("progress", { ariaLabel: file.name });
  const line = element("li", {}, `${file.name} `, bar);
  const body = new FormData();
  body.set("file", file);
  body.set("corpus", corpus);
  for (const analysis of analyses) body.append("analysis", analysis);
  uploads.append(line);
  try {
    const { job_id } = await post("/scores", body);
    const job = await follow(job_id, ({ progress }) => progress && (bar.value = progress));
    // The offers take the place of the warnings that name the command.
    const warnings = job.warnings.filter((text) => !text.includes(" --replaces ")).map((text) => faint(text));
    const offers = job.result.resembles.map(replacementOffer);
    const added = analyses.map(({ name }) => name).filter((name) => !job.warnings.some((text) => isLeftOut(name, text)));
    const ready = added.length ? ` is ready, with ${added.join(" and ")}.` : " is ready.";
    line.replaceChildren(scoreLink(`${job.score_id}`, file.name), ready, ...warnings, ...offers);
    if (uploads.isConnected) refresh();
  } catch (error) {
    line.replaceChildren(errorBox(error));
  }
}

/** @type {(name: string, warning: string) => boolean} */
const isLeftOut = (name, warning) => warning.includes(`is left out. ${name}`) || warning.includes(`${name} is left out`);

/** @param {{new_id: string, score_id: string, title: string, share: number}} alike */
function replacementOffer({ new_id, score_id, title, share }) {
  const notes = share === 1 ? "all" : `${Math.floor(100 * share)}%`;
  const replace = button("Replace that score with this edition", async () => {
    const { left_behind } = await post(`${scorePath(new_id)}/editions`, { replaces: score_id });
    const rest = left_behind.length ? `${counted(left_behind.length, "label")} no longer fit.` : "All labels are carried over.";
    offer.replaceChildren(`It now replaces “${title}”. ${rest}`);
    refresh();
  });
  const keep = button("Keep both", () => offer.remove());
  const offer = box("notice row", element("span", {}, `It has ${notes} of the notes of `, scoreLink(score_id, title), "."), replace, keep);
  return offer;
}
