/** Downloads: a score in its formats, and passages and key plans as figures. */

import { get, request, save, scorePath } from "./api.js";
import { box, button, dialog, element, showingErrors } from "./dom.js";
import { allSaved } from "./score/saving.js";
import { hasLabels, keyTask } from "./score/tasks.js";

const FIGURES = ["svg", "png", "pdf"];
const PAPERS = { a4: "A4", letter: "Letter" };
const SCORES = { musicxml: "MusicXML", mxl: "MusicXML, compressed", mei: "MEI", mscz: "MuseScore", mscx: "MuseScore, uncompressed", krn: "Humdrum kern" };
const LABELS = { rntxt: "RomanText", tsv: "DCML table", dez: "Dezrann" };
/** @type {Record<string, string>} */
const HARMONY_AS = { symbols: " as chord symbols", figures: " as figures" };
const DATA = { mid: "MIDI", csv: "CSV", parquet: "Parquet", graphml: "GraphML", json: "JSON" };

/**
 * What the file has lost or left out is told once it is saved. A parameter with a list of values is repeated.
 * @type {(path: string, parameters: Record<string, any>, name: string) => Promise<void>}
 */
async function download(path, parameters, name) {
  await allSaved();
  const pairs = Object.entries(parameters).flatMap(([key, values]) => [values].flat().map((value) => [key, value]));
  const response = await request("GET", `${path}?${new URLSearchParams(pairs)}`);
  await save(response, name);
  /** @type {string[]} */
  const warnings = JSON.parse(response.headers.get("Scoregraph-Warnings") ?? "[]");
  if (warnings.length) dialog(`Saved ${name}`, ...warnings.map((text) => box("warning", text)));
}

/**
 * Buttons that save a passage as a figure. Functions are asked when a button is pressed.
 * @param {string} scoreId
 * @param {string | (() => string)} name Of the file, without its suffix.
 * @param {Record<string, any> | (() => Record<string, any>)} passage
 */
export function excerptButtons(scoreId, name, passage, className = "") {
  /** @type {(text: string, title: string, file: Record<string, string>) => HTMLElement} */
  const saving = (text, title, file) => {
    const saveFigure = () => {
      const parameters = { ...(typeof passage === "function" ? passage() : passage), ...file, download: true };
      return download(`${scorePath(scoreId)}/excerpt`, parameters, `${typeof name === "function" ? name() : name}.${file.format}`);
    };
    return Object.assign(button(text, saveFigure, className), { title });
  };
  return [
    ...FIGURES.map((format) => saving(format.toUpperCase(), `Save the passage as ${format.toUpperCase()}, to put into a text`, { format })),
    ...Object.entries(PAPERS).map(([paper, text]) => saving(text, `Save the passage as a PDF on ${text} pages, to print`, { format: "pdf", paper })),
  ];
}

/**
 * @param {import("./types.js").Score} score
 * @param {() => Record<string, string>} shown Names the labels that the page shows.
 * @param {() => string[]} coloured Names the motifs that it has in colour.
 */
export function downloadMenu(score, shown, coloured) {
  const { id, title } = score;
  const path = scorePath(id);
  const former = () => (shown().as_of ? { as_of: shown().as_of } : {});
  // Files of notation have the harmony as the page has it.
  const { harmony_as } = shown();
  const notated = () => ({ ...former(), ...(harmony_as && { harmony_as }) });
  const labels = harmony_as ? `the harmony${HARMONY_AS[harmony_as]}` : "the labels";
  const hasJumps = score.order.length !== score.measures.length || score.order.some((position, place) => position !== place);
  /** @type {Map<string, () => Promise<void>>} */
  const actions = new Map();
  /** @type {(value: string, text: string, action: () => Promise<void>) => HTMLElement} */
  const option = (value, text, action) => {
    actions.set(value, action);
    return element("option", { value }, text);
  };
  /** @type {(names: Record<string, string>, more?: () => object) => HTMLElement[]} */
  const formats = (names, more = former) => Object.entries(names).map(([format, text]) => option(format, text, () => download(path, { format, ...more() }, `${title}.${format}`)));
  /** @type {(label: string, ...options: HTMLElement[]) => HTMLElement} */
  const group = (label, ...options) => element("optgroup", { label, hidden: !options.length }, ...options);

  /** @param {{format: string, into_original: boolean}[]} offered */
  const fill = (offered) => {
    const own = Object.entries(SCORES).filter(([name]) => offered.some((x) => x.format === name && x.into_original));
    const tables = Object.entries(LABELS).filter(([name]) => offered.some(({ format }) => format === name));
    const rebuilt = Object.entries(SCORES)
      .filter(([name]) => ["musicxml", "mei"].includes(name))
      .map(([format, text]) => {
        const value = own.some(([name]) => name === format) ? `rebuilt-${format}` : format;
        return option(value, `${text}, rebuilt`, () => download(path, { format, rebuilt: true, ...notated() }, `${title}.${format}`));
      });
    const plans = FIGURES.map((format) =>
      option(`key-plan-${format}`, `Key plan, ${format.toUpperCase()}`, () => download(`${path}/key-plan`, { format, ...shown() }, `${title}, key plan.${format}`)),
    );
    const printed = Object.entries(PAPERS).map(([paper, text]) =>
      option(`pdf-${paper}`, `PDF on ${text} pages`, () => download(`${path}/excerpt`, { format: "pdf", paper, ...shown(), motif: coloured() }, `${title}.pdf`)),
    );
    const markable = own.filter(([name]) => name !== "krn");
    const withMotifs = [...(markable.length ? markable : [["musicxml", "MusicXML, rebuilt"]]), ["dez", LABELS.dez]].map(([format, text]) => {
      const asked = () => ({ format, ...notated(), motif: coloured().length ? coloured() : "all" });
      return option(`motifs-${format}`, `${text}, with motifs`, () => download(path, asked(), `${title}, motifs.${format}`));
    });
    const unfoldable = [["mid", DATA.mid], ["musicxml", SCORES.musicxml], ["mei", SCORES.mei], ...tables, ...Object.entries(DATA).filter(([name]) => name !== "mid")];
    const unfolded = unfoldable.map(([format, text]) => {
      const asked = () => ({ format, unfold: true, ...(format in SCORES ? notated() : former()) });
      return option(`unfolded-${format}`, `${text}, unfolded`, () => download(path, asked(), `${title}, unfolded.${format}`));
    });
    choice.replaceChildren(
      element("option", { value: "" }, "Download…"),
      option("original", "The original file, unchanged", () => downloadOriginal(path)),
      group(`The whole piece with ${labels}, to print`, ...printed),
      group(`Your edition with ${labels}`, ...formats(Object.fromEntries(own), notated)),
      group(`Rebuilt from the notes, with ${labels}`, ...rebuilt),
      group("As it is played, with repeats and jumps written out", ...(hasJumps ? unfolded : [])),
      group("With the motifs marked", ...(hasLabels(score, "motifs") ? withMotifs : [])),
      group("The labels alone", ...formats(Object.fromEntries(tables))),
      group("Diagrams", ...(hasLabels(score, keyTask(score)) ? plans : [])),
      group("Data", ...formats(hasJumps ? { ...DATA, mid: "MIDI, each measure once" } : DATA)),
    );
  };
  const choice = element("select", { ariaLabel: "Download", className: "menu" });
  const menu = box("row", choice);
  fill([]);
  get(`${path}/formats`).then(fill, () => {});
  choice.onchange = showingErrors(choice, () => {
    const action = actions.get(choice.value);
    choice.value = "";
    return action?.();
  });
  return menu;
}

/** @param {string} path */
async function downloadOriginal(path) {
  const response = await request("GET", `${path}/original`);
  const name = response.headers.get("Content-Disposition")?.split("''")[1];
  await save(response, decodeURIComponent(name ?? "original"));
}
