/** What has become of an uploaded file, in words. */

import { refresh, scoreLink } from "../address.js";
import { post, scorePath } from "../api.js";
import { box, button, counted, element, errorBox, faint } from "../dom.js";

/** @typedef {import("./sending.js").Upload} Upload */
/** @typedef {import("../types.js").Job} Job */
/** @typedef {import("../types.js").Child} Child */
/** @typedef {{new_id: string, score_id: string, title: string, share: number}} Resemblance */

const WARNINGS_SHOWN = 3;
const PIECES_LISTED = 200;

/**
 * Of a job that has stored something. `decided` is called when she has answered an offer.
 * @type {(upload: Upload, job: Job, decided: () => void) => Promise<Child[]>}
 */
export async function outcomeOf(upload, job, decided) {
  const isMany = job.score_ids.length > 1 || /\.zip$/i.test(upload.name);
  // The first warnings are about the files that are left out.
  const refusals = job.warnings.slice(0, job.result.refusals ?? 0);
  // The offers take the place of the warnings that name the command.
  const warnings = job.warnings.slice(refusals.length).filter((text) => !text.includes(" --replaces "));
  return [
    ...(isMany ? await ofPieces(upload, job) : ofScore(upload, job)),
    job.error ? errorBox(job.error) : "",
    refusals.length ? box("warning", element("b", {}, "Left out"), ...firstOf(refusals)) : "",
    warnings.length ? box("faint", ...firstOf(warnings)) : "",
    ...job.result.resembles.map((/** @type {Resemblance} */ alike) =>
      replacementOffer(alike, upload, decided),
    ),
  ];
}

/** @type {(summary: string, ...content: Child[]) => HTMLElement} */
const folded = (summary, ...content) => element("details", {}, element("summary", {}, summary), ...content);

/**
 * A few texts, and the others folded away.
 * @param {string[]} texts
 */
function firstOf(texts) {
  const lines = texts.map((text) => element("p", {}, text));
  const further = lines.splice(WARNINGS_SHOWN);
  return further.length
    ? [...lines, folded(`${further.length.toLocaleString("en")} more`, box("", ...further))]
    : lines;
}

/** @type {(upload: Upload, job: Job) => Child[]} */
function ofScore({ name, analyses }, { score_id, warnings, result }) {
  const added = analyses.filter((one) => !warnings.some((text) => isLeftOut(one, text))).join(" and ");
  const ready = added ? `is ready, with ${added}` : "is ready";
  const known = added ? `was stored already, and has ${added}` : "was stored already";
  return [scoreLink(`${score_id}`, name), ` ${result.new ? ready : known}.`];
}

/** @type {(name: string, warning: string) => boolean} */
const isLeftOut = (name, warning) =>
  warning.includes(`is left out. ${name}`) || warning.includes(`${name} is left out`);

/** @type {(upload: Upload, job: Job) => Promise<Child[]>} */
async function ofPieces({ name }, { score_ids, result }) {
  const known = score_ids.length - result.new;
  const counts = [
    result.new && `${result.new.toLocaleString("en")} new`,
    known && `${known.toLocaleString("en")} stored already`,
  ];
  const ids = score_ids.slice(0, PIECES_LISTED);
  const titles = await post("/titles", { ids });
  const links = ids
    .filter((id) => titles[id])
    .map((id) => element("li", {}, scoreLink(id, titles[id].title)));
  const summary = ids.length < score_ids.length ? `The first ${ids.length}` : "Show the pieces";
  return [
    `${name} is ready, with ${counted(score_ids.length, "piece")}: ${counts.filter(Boolean).join(", ")}.`,
    links.length ? folded(summary, element("ul", {}, ...links)) : "",
  ];
}

/** @type {(alike: Resemblance, upload: Upload, decided: () => void) => HTMLElement} */
function replacementOffer({ new_id, score_id, title, share }, upload, decided) {
  /** @param {string} words */
  const decide = (words) => {
    upload.decided[new_id] = words;
    decided();
    offer.replaceWith(faint(words));
  };
  if (upload.decided[new_id]) return faint(upload.decided[new_id]);
  const notes = share === 1 ? "all" : `${Math.floor(100 * share)}%`;
  const replace = button("Replace that score with this edition", async () => {
    const { left_behind } = await post(`${scorePath(new_id)}/editions`, { replaces: score_id });
    const rest = left_behind.length
      ? `${counted(left_behind.length, "label")} no longer fit.`
      : "All labels are carried over.";
    decide(`It now replaces “${title}”. ${rest}`);
    refresh();
  });
  const keep = button("Keep both", () => decide(`“${title}” is kept too.`));
  const offer = box(
    "notice row",
    element("span", {}, `It has ${notes} of the notes of `, scoreLink(score_id, title), "."),
    replace,
    keep,
  );
  return offer;
}
