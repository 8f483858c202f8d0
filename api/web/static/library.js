/** The list of scores, with filters and upload. */

import { pageOf, pager, refresh, scoreLink } from "./address.js";
import { follow, get, post, scorePath } from "./api.js";
import { backlogNotice } from "./backlog.js";
import { box, button, counted, element, errorBox, faint, table } from "./dom.js";
import { asked, fieldsOf, filterFields, form } from "./forms.js";

const PER_PAGE = 50;
const uploads = element("ul", { className: "uploads", ariaLive: "polite" });

/** @param {URLSearchParams} parameters */
export async function libraryView(parameters) {
  const page = pageOf(parameters);
  const range = { offset: `${(page - 1) * PER_PAGE}`, limit: `${PER_PAGE}` };
  const [{ total, items }, filters, backlog] = await Promise.all([
    get("/scores", { ...asked(parameters), ...range }),
    filterFields(parameters, false),
    backlogNotice(),
  ]);
  const text = fieldsOf(parameters).input("q", "Title or composer", { type: "search" });
  const nothing = parameters.size ? "No score matches." : "No scores yet.";
  return [
    box("heading", element("h1", {}, "Library"), faint(counted(total, "score"))),
    backlog,
    dropZone(),
    uploads,
    form("/", {}, text, ...filters, element("button", {}, "Filter")),
    items.length ? scoreTable(items) : element("p", {}, nothing),
    pager(page, Math.ceil(total / PER_PAGE)),
  ];
}

function dropZone() {
  const picker = element("input", { type: "file", multiple: true, hidden: true });
  picker.onchange = () => [...(picker.files ?? [])].forEach(send);
  const hint = "or drop MusicXML, MuseScore, MEI, kern, ABC, MIDI or zip files here";
  const zone = box("drop", button("Add scores", () => picker.click(), "primary"), hint, picker);
  zone.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    [...(event.dataTransfer?.files ?? [])].forEach(send);
  };
  return zone;
}

/** @param {File} file */
async function send(file) {
  const bar = element("progress", { ariaLabel: file.name });
  const line = element("li", {}, `${file.name} `, bar);
  const body = new FormData();
  body.set("file", file);
  uploads.append(line);
  try {
    const { job_id } = await post("/scores", body);
    const job = await follow(job_id, ({ progress }) => progress && (bar.value = progress));
    // The offers take the place of the warnings that name the command.
    const warnings = job.warnings.filter((text) => !text.includes(" --replaces ")).map((text) => faint(text));
    const offers = job.result.resembles.map(replacementOffer);
    line.replaceChildren(scoreLink(`${job.score_id}`, file.name), " is ready.", ...warnings, ...offers);
    if (uploads.isConnected) refresh();
  } catch (error) {
    line.replaceChildren(errorBox(error));
  }
}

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

/** @param {import("./types.js").Summary[]} scores */
function scoreTable(scores) {
  const rows = scores.map((score) => [
    scoreLink(score.id, score.title),
    score.composer ?? "",
    `${score.year ?? ""}`,
    score.corpora.join(", "),
    score.notes,
    element("span", { className: "faint" }, score.tasks.join(", ")),
  ]);
  return table(["Title", "Composer", "Year", "Corpus", "Notes", "Analyses"], rows, 2);
}
