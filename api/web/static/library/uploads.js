/** Adding scores, each with the analysis files that come with it. */

import { box, fileButton, takesDrops } from "../dom.js";
import { labelled } from "../forms.js";
import { suggesting } from "./dialogs.js";
import { refuse, send } from "./sending.js";

const SCORE = /\.(musicxml|xml|mxl|mei|krn|kern|mscx|mscz|abc|midi?|rmi|kar|match|tsv\.gz|notes\.tsv|zip)$/i;
/** Annotations, and the table of measures that goes with a DCML table of notes. */
const COMPANION = /(\.(rntxt|txt|dez|xlsx)|(?<!\.notes)\.tsv|^notes\.csv)$/i;
/** The server would say so too, but only after the upload of what is often a large file. */
const UNREAD = new Map([
  [/^image\/|pdf$/, "scans are not read, nor any other PDF or picture. Export the score as MusicXML from a notation program, or from one that recognises printed music."],
  [/^(audio|video)\/(?!.*mid)/, "sound and video recordings are not read. Add the score, or a MIDI file."],
]);

/** What has been typed as the corpus, and the corpus that the list showed then. */
let typed = { name: "", listed: "" };

/** @param {string} listed The corpus that the list shows, which uploads join unless another is typed. */
export function dropZone(listed) {
  if (typed.listed !== listed) typed = { name: listed, listed };
  const [corpus, known] = suggesting("corpora", { id: "upload-corpus", defaultValue: listed, value: typed.name, placeholder: "None", maxLength: 200 });
  corpus.oninput = () => (typed.name = corpus.value);
  const add = (/** @type {File[]} */ files) => addFiles(files, corpus.value.trim());
  const hint = "or drop MusicXML, MuseScore, MEI, kern, ABC, MIDI or zip files here, with their analyses";
  const [choose, picker] = fileButton("Add scores", "Score files", add, "primary");
  return takesDrops(box("drop", choose, hint, labelled("Into the corpus", corpus, "into"), known, picker), add);
}

/** @type {(files: File[], corpus: string) => void} */
function addFiles(files, corpus) {
  const { scores, analyses, others } = sorted(files.filter((file) => !whyUnread(file)));
  const owners = Map.groupBy(analyses, (file) => ownerOf(file, scores));
  for (const score of [...scores, ...others]) send(score, isZip(score) ? [] : (owners.get(score) ?? []), corpus);
  for (const [owner, own] of owners) {
    const cause = whyLeftOver(owner, scores);
    if (cause) for (const { name } of own) refuse(name, `${name} is not added, since ${cause}`);
  }
  for (const file of files.filter(whyUnread)) refuse(file.name, `${file.name}: ${whyUnread(file)}`);
}

/** @param {File} file */
const isZip = (file) => /\.zip$/i.test(file.name);

/** @param {File} file */
function whyUnread({ name, type }) {
  if (SCORE.test(name) || COMPANION.test(name)) return undefined;
  return [...UNREAD].find(([kind]) => kind.test(type))?.[1];
}

/**
 * The server tells a score by its content, so files of any name are sent. But beside a file that is
 * named as a score, the `others` get no analyses.
 * @param {File[]} files
 */
function sorted(files) {
  const named = files.filter(({ name }) => SCORE.test(name));
  const unknown = files.filter(({ name }) => !SCORE.test(name) && !COMPANION.test(name));
  // A text file on its own may be a score in kern or ABC.
  const texts = files.filter(({ name }) => /\.txt$/i.test(name));
  const scores = [named, unknown, texts].find((some) => some.length) ?? [];
  const analyses = files.filter((file) => !scores.includes(file) && !unknown.includes(file));
  return { scores, analyses, others: named.length ? unknown : [] };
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

/** @type {(owner: File | undefined, scores: File[]) => string | undefined} */
function whyLeftOver(owner, scores) {
  if (owner) return isZip(owner) ? "it came with a zip. Put it into the zip beside its score, or drop it on that score's page." : undefined;
  const cause = scores.length ? "its name begins like that of no one score" : "no score came with it";
  return `${cause}. Drop it with its score alone, or on that score's page.`;
}
