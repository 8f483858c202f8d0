/** One score, engraved, with its numerals and cadences. */

import { getFile, getNotation, getScore } from "./api.js";
import { element, errorBox, navigate, pager } from "./dom.js";
import { explainLabels } from "./labels.js";

const CHOICES = { preferred: "Preferred", model: "Model's", none: "None" };
const SOURCES = { model: "a model", annotation: "an annotation", correction: "a correction" };

/**
 * @param {string} id
 * @param {URLSearchParams} parameters
 * @param {number} pixels The width that the view has.
 */
export async function scoreView(id, parameters, pixels) {
  const labels = parameters.get("labels") ?? "preferred";
  const width = `${Math.max(Math.round(pixels / 200) * 500, 1300)}`;
  const page = parameters.get("page") ?? "1";
  const [score, notation] = await Promise.all([getScore(id), getNotation(id, { page, labels, width })]);
  document.title = `${score.title} · Scoregraph`;
  const layers = score.analyses.filter(
    (layer) =>
      ["harmony", "cadence"].includes(layer.task) &&
      (labels === "preferred" ? layer.preferred : layer.source === labels),
  );
  const svg = new DOMParser().parseFromString(notation.svg, "image/svg+xml").documentElement;
  const sheet = element("div", { className: "sheet" }, svg);
  explainLabels(sheet, score, layers);
  const facts = [score.composer, `${score.measures.length} measures`, `${score.notes.length} notes`];
  return [
    element("h1", {}, score.title),
    element("p", { className: "faint" }, facts.filter(Boolean).join(" · ")),
    ...score.warnings.map((warning) => element("p", { className: "faint" }, warning)),
    element(
      "div",
      { className: "bar" },
      labelChoice(labels),
      pager(notation.page, notation.pages),
      downloads(id),
    ),
    element("p", { className: "faint" }, provenance(layers)),
    sheet,
  ];
}

/** @param {import("./api.js").Layer[]} layers */
function provenance(layers) {
  const sentences = layers.map(({ task, source }) => {
    const origin = SOURCES[/** @type {keyof SOURCES} */ (source)];
    return `${task === "harmony" ? "Numerals" : "Cadences"} come from ${origin}.`;
  });
  if (layers.some((layer) => layer.source === "model")) {
    sentences.push("Pale labels have a confidence below 50%. Point at a label for details.");
  }
  return sentences.join(" ");
}

/** @param {string} current */
function labelChoice(current) {
  const options = Object.entries(CHOICES).map(([value, text]) =>
    element("option", { value, selected: value === current }, text),
  );
  const choice = element("select", { id: "labels" }, ...options);
  choice.onchange = () => navigate("labels", choice.value);
  return element("label", {}, "Labels ", choice);
}

/** @param {string} id */
function downloads(id) {
  const bar = element("div", { className: "downloads end" }, "Download");
  for (const format of ["json", "mei", "csv"]) {
    const save = async () => {
      const href = URL.createObjectURL(await getFile(id, format));
      element("a", { href, download: `${id}.${format}` }).click();
      URL.revokeObjectURL(href);
    };
    const onclick = () => save().catch((error) => bar.append(errorBox(error)));
    bar.append(element("button", { onclick }, format.toUpperCase()));
  }
  return bar;
}
