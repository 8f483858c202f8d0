/** One score: engraved, with its layers, a timeline, playback and the panel for corrections. */

import { navigate, pageOf, pager } from "../address.js";
import { get, request, save, scorePath } from "../api.js";
import { box, counted, element, errorBox, faint } from "../dom.js";
import { engravingWidth, headsOf, mark, parseSvg } from "../engraved.js";
import { fieldsOf } from "../forms.js";
import { checkForm, notesOutside } from "./checking.js";
import { editionNotices, newEditionButton } from "./editions.js";
import { wireSheet } from "./labels.js";
import { colourVoices, drawForm, drawRelations } from "./overlays.js";
import { Panel } from "./panel.js";
import { playButton } from "./player.js";
import { timeline } from "./timeline.js";

/** @typedef {import("../types.js").Score} Score */

const LAYERS = {
  labels: ["Labels", { "": "Best available", both: "Annotation and prediction", model: "Prediction", none: "None" }],
  colours: ["Colour", { "": "None", lines: "Predicted lines", voices: "Predicted voices", notated: "Notated voices" }],
  form: ["Form", { "": "Hidden", shown: "Shown" }],
  relations: [
    "Relations",
    { "": "None", all: "All", ONSET: "Onset", DURING: "During", FOLLOWS: "Follows", SILENCE: "Silence" },
  ],
};
const FORMATS = {
  "": "Download…",
  musicxml: "MusicXML",
  mei: "MEI",
  rntxt: "RomanText",
  tsv: "DCML table",
  dez: "Dezrann",
  mid: "MIDI",
  csv: "CSV",
  parquet: "Parquet",
  graphml: "GraphML",
  json: "JSON",
};
const NAMES = { harmony: "Numerals", cadence: "Cadences" };

/** @type {(id: string, parameters: URLSearchParams) => Promise<HTMLElement[]>} */
export async function scoreView(id, parameters) {
  const [labels, colours, relations] = ["labels", "colours", "relations"].map((n) => parameters.get(n) ?? "");
  const at = parameters.get("at");
  const tasks = ["harmony", "cadence", "form", ...(["lines", "voices"].includes(colours) ? [colours] : [])];
  /** @type {[Score, import("../types.js").Notation, import("./editions.js").Editions]} */
  const [score, notation, editions] = await Promise.all([
    get(scorePath(id), tasks.map((task) => ["task", task])),
    get(`${scorePath(id)}/notation`, {
      ...(at ? { at } : { page: `${pageOf(parameters)}` }),
      labels: labels || "preferred",
      relations: `${relations !== ""}`,
      width: engravingWidth(),
    }),
    get(`${scorePath(id)}/editions`),
  ]);
  if (editions.replaced_by) preferAsBefore(score);
  const rows = labelRows(score, labels);
  const sheet = element("div", { className: "sheet card", tabIndex: 0, id: "sheet" }, parseSvg(notation.svg));
  sheet.ariaLabel = "The score. The arrow keys choose a note, and Enter opens it.";
  const panel = new Panel(score, sheet, colours);
  const lit = parameters.get("lit")?.split(" ") ?? [];
  wireSheet(sheet, score, rows, panel);
  colourVoices(sheet, score, colours);
  mark(sheet, lit, "lit");
  const outside = new Set(notesOutside(score, parameters));
  for (const head of sheet.querySelectorAll(".note")) head.classList.toggle("outside", outside.has(head.id.split("-")[0]));
  sheet.addEventListener("shown", () => {
    drawRelations(sheet, Object.entries(notation.relations).filter(([name]) => [name, "all"].includes(relations)));
    if (parameters.get("form")) drawForm(sheet, score, rows.form?.items ?? []);
    const first = at && score.notes.find((note) => note.onset >= Number(at) - 1e-6);
    if (first) headsOf(sheet, first.id)[0]?.scrollIntoView({ block: "center" });
    const task = parameters.get("edit") ?? "";
    const doubted = rows[task]?.items.find((item) => Math.abs(item.onset - Number(at)) < 1e-6);
    if (doubted) panel.showLabel(rows[task], doubted);
  });
  const facts = [score.composer, counted(score.measures.length, "measure"), counted(score.notes.length, "note")];
  const start = notation.starts[notation.page - 1];
  const actions = [playButton(sheet, score, start, panel), downloads(score)];
  if (!editions.replaced_by) actions.push(...newEditionButton(id));
  return [
    box("heading", element("h1", {}, score.title), faint(facts.filter(Boolean).join(" · "))),
    ...score.warnings.map((warning) => element("p", { className: "warning" }, warning)),
    ...editionNotices(editions),
    box("card form", ...layerChoices(parameters), box("end row", ...actions)),
    ...(editions.replaced_by ? [] : [checkForm(score, notation, parameters)]),
    timeline(score, rows, notation),
    box("heading", faint(provenance(rows)), pager(notation.page, notation.pages)),
    sheet,
    pager(notation.page, notation.pages, "bottom"),
    panel.element,
  ];
}

/**
 * No layer of a replaced edition is preferred, but its page shows those that were.
 * @param {Score} score
 */
function preferAsBefore({ analyses }) {
  for (const own of Map.groupBy(analyses, (layer) => layer.task).values()) {
    const best = ["correction", "annotation", "model"].map((source) => own.findLast((layer) => layer.source === source));
    Object.assign(best.find(Boolean) ?? {}, { preferred: true });
  }
}

/**
 * The layers that are printed, by the start of their labels' ids.
 * @type {(score: Score, labels: string) => Record<string, import("../types.js").Layer>}
 */
function labelRows(score, labels) {
  const best = score.analyses.filter((layer) => layer.preferred);
  const models = score.analyses.filter((layer) => layer.source === "model");
  const both = [...best.filter((layer) => layer.source !== "model"), ...models];
  /** @type {Record<string, import("../types.js").Layer>} */
  const rows = {};
  for (const layer of { model: models, both, none: [] }[labels] ?? best) {
    rows[layer.task in rows ? `${layer.task}2` : layer.task] = layer;
  }
  return rows;
}

/** @param {Record<string, import("../types.js").Layer>} rows */
function provenance(rows) {
  const sentences = Object.entries(NAMES)
    .filter(([task]) => task in rows)
    .map(([task, name]) => {
      const { source, author } = rows[task];
      const origin = { model: "predicted", annotation: `annotated (${author})` }[source] ?? "corrected";
      return `${name}: ${origin}${`${task}2` in rows ? ", with the prediction in green" : ""}.`;
    });
  const doubts = Object.values(rows).some(({ items }) => items.some((item) => (item.confidence ?? 1) < 0.5));
  return [...sentences, doubts ? "Orange labels are less than 50% sure." : ""].join(" ");
}

/** @param {URLSearchParams} parameters */
function layerChoices(parameters) {
  return Object.entries(LAYERS).map(([name, [text, choices]]) => {
    const field = fieldsOf(parameters).select(name, `${text}`, /** @type {any} */ (choices));
    field.onchange = ({ target }) => navigate({ [name]: /** @type {HTMLSelectElement} */ (target).value });
    return field;
  });
}

/** @param {Score} score */
function downloads({ id, title }) {
  const options = Object.entries(FORMATS).map(([value, text]) => element("option", { value }, text));
  const choice = element("select", { ariaLabel: "Download" }, ...options);
  choice.onchange = async () => {
    const format = choice.value;
    choice.value = "";
    try {
      await save(await request("GET", `${scorePath(id)}?format=${format}`), `${title}.${format}`);
    } catch (error) {
      choice.closest(".form")?.append(errorBox(error));
    }
  };
  return choice;
}
