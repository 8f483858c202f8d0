/** How well each version of a model did, corpus by corpus and in plain words. */

import { counted, element, faint, table } from "./dom.js";

/** Other ways of counting the same, which are there to compare with published figures. */
const FINE = /by beat|by note|with the end/;

/**
 * @param {string} task
 * @param {any[]} versions As `/models` gives them.
 * @returns {HTMLElement[]}
 */
export function figuresSection(task, versions) {
  /** @type {Record<string, Record<string, number>>[]} */
  const measured = versions.map(({ card }) => card.valid[task] ?? {});
  const corpora = [...new Set(measured.flatMap(Object.keys))];
  const heading = element("h2", {}, "How well it does");
  if (!corpora.length)
    return [heading, faint("No version has figures on its card."), ...learnedFrom(versions)];
  const meanings = Object.assign({}, ...versions.map(({ words }) => words.figures));
  const names = corpusNames(versions);

  /** @type {(corpus: string, figures: string[]) => HTMLElement} */
  const compared = (corpus, figures) =>
    table(
      ["What is measured", ...versions.map(({ version }) => `Version ${version}`)],
      figures.map((name) => [
        element("span", { title: name }, meanings[name]),
        ...measured.map((own) => shown(name, own[corpus]?.[name])),
      ]),
    );
  /** @param {string} corpus */
  const section = (corpus) => {
    const figures = [...new Set(measured.flatMap((own) => Object.keys(own[corpus] ?? {})))];
    const fine = figures.filter((name) => FINE.test(name));
    const main = figures.filter((name) => !FINE.test(name));
    const more = element(
      "details",
      {},
      element("summary", {}, "Counted in other ways"),
      compared(corpus, fine),
    );
    const title = element("h3", {}, names[corpus] ? `${names[corpus]} (${corpus})` : `Your corpus ${corpus}`);
    return [title, compared(corpus, main), ...(fine.length ? [more] : [])];
  };
  const basis =
    "Each version was measured when it was made, on validation pieces, which it had not learned from. " +
    "Higher is better, unless a row says otherwise. " +
    "F1 is 100% if the model finds all that the analysts or the edition have, and nothing else.";
  return [heading, faint(basis), ...corpora.flatMap(section), ...learnedFrom(versions)];
}

/**
 * What the short names of the shipped models' corpora stand for.
 * @type {(versions: any[]) => Record<string, string>}
 */
export const corpusNames = (versions) => Object.assign({}, ...versions.map(({ words }) => words.corpora));

/** @type {(name: string, value?: number) => string} */
function shown(name, value) {
  if (value === undefined) return "";
  return name === "pieces" ? `${value}` : `${(100 * value).toFixed(1)}%`;
}

/** @param {any[]} versions */
function learnedFrom(versions) {
  const shipped = versions.find((model) => model.shipped);
  if (!shipped) return [];
  const items = Object.entries(shipped.card.data).map(([corpus, pieces]) =>
    element("li", {}, `${shipped.words.corpora[corpus] ?? corpus} (${corpus}): ${counted(pieces, "piece")}`),
  );
  return [element("h2", {}, "What the shipped model has learned from"), element("ul", {}, ...items)];
}
