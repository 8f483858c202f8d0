/** A page of search results: engraved, each with its downloads, and ready to print as a handout. */

import { address, scoreLink } from "./address.js";
import { citationOf, citeButton } from "./cite.js";
import { box, button, counted, element, percent, whenShown } from "./dom.js";
import { excerptButtons } from "./downloads.js";
import { engravingWidth } from "./engraved.js";
import { capitalized, ROLES } from "./kinds.js";
import { hitButton } from "./passage_player.js";
import { engraveInto } from "./passages.js";
import { measuresName } from "./score/places.js";
import { keyInWords } from "./search/motifs.js";
import { difference } from "./variation.js";

/** @typedef {import("./types.js").Match} Match */

/** In 0.1 mm. On paper it gives staves of one size, whatever window the page was opened in. */
const PRINT_WIDTH = 2200;
const SECTIONS = ["exposition", "development", "recapitulation", "coda"];
/** @type {Record<string, string>} */
export const SOURCE_WORDS = { correction: "corrected", annotation: "annotated", model: "predicted" };

/**
 * @param {Match[]} matches
 * @param {string} labels Whose labels are engraved.
 * @param {number} offset The number of matches on earlier pages.
 * @param {import("./kinds.js").Kind[]} kinds Those that were sought.
 */
export function resultCards(matches, labels, offset, kinds) {
  const cards = matches.map((match, index) => {
    const kind = kinds.find(({ name }) => name === match.kind);
    // The model finds its patterns on the preferred chords.
    return card(match, kind ? "preferred" : labels, offset + index + 1, kind);
  });
  const element = box("cards results", ...cards.map((one) => one.element));
  // The browser's own Print does not wait, so the paper's version is made as soon as the screen's is.
  const ready = new Promise((resolve) =>
    whenShown(element, async () => {
      for (const one of cards) await one.show();
      for (const one of cards) await one.prepareForPaper();
      element.classList.add("printable");
      resolve(undefined);
    }),
  );
  const printButton = button("Print handout", async () => {
    printButton.textContent = "Engraving…";
    await ready;
    printButton.textContent = "Print handout";
    if (element.isConnected) print();
  });
  return { element, printButton };
}

/** @type {(match: Match, labels: string, number: number, kind?: import("./kinds.js").Kind) => {element: HTMLElement, show: () => Promise<void>, prepareForPaper: () => Promise<void>}} */
function card(match, labels, number, kind) {
  const { score_id, notes } = match;
  const crossesJump = match.stretches.length > 0;
  const stretches = crossesJump ? match.stretches : [match];
  const place = stretches.map(({ measure, last_measure }) => measuresName(measure, last_measure)).join(", then ");
  const name = `${match.title}, ${match.clock ?? place}`;
  const lit = notes.join(" ");
  const parts = stretches.map((stretch, index) => {
    const measures = measuresName(stretch.measure, stretch.last_measure);
    // What is written beside a jump is not what is heard beside it.
    const context = !crossesJump && stretch.measure === stretch.last_measure ? 1 : 0;
    const passage = { onset: stretch.onset, duration: stretch.duration, labels, context };
    const [screen, paper] = [box("excerpt"), box("engraving on-paper")];
    const caption = crossesJump ? [box("stretch", index ? `then ${measures}` : measures)] : [];
    const saving = excerptButtons(score_id, crossesJump ? `${match.title}, ${measures}` : name, { ...passage, lit }, "quiet");
    const tools = box("row figures", ...saving, citeButton(score_id, () => drawnIn(passage, screen), "quiet"));
    return { passage, screen, paper, tools, elements: [...caption, screen, paper, tools] };
  });
  const [{ onset, duration }] = stretches;
  // A hit without notes of its own, such as a section, is selected as a range.
  const until = notes.length && !crossesJump ? "" : onset + duration;
  const played = match.stretches.map((stretch) => `${stretch.onset}-${stretch.onset + stretch.duration}`).join(" ");
  const link = scoreLink(score_id, name, { at: onset, until, stretches: played, lit, labels, patterns: kind?.name ?? "", motif: match.motif ?? "" });
  const heading = element("h3", {}, element("span", { className: "on-paper" }, `${number}. `), link);
  const about = element("span", { className: "faint" }, [match.composer, facts(match, kind)].filter(Boolean).join(" · "));
  const source = element("p", { className: "source on-paper" });
  // Selected notes are sought in their written order.
  if (match.transposition !== null && !crossesJump) {
    const href = address("/search", { find: `${score_id}:${notes.join(",")}` });
    parts[0].tools.prepend(element("a", { href }, "Find this"));
  }
  const made = element("article", { className: "card" }, heading, about, ...parts.flatMap((part) => part.elements), source);
  parts[0].tools.prepend(hitButton(score_id, stretches, made));
  const show = async () => {
    for (const { screen, passage } of parts) await engraveInto(screen, score_id, { ...passage, width: engravingWidth(screen.clientWidth * 1.15) }, notes);
  };
  const prepareForPaper = async () => {
    for (const { paper, passage } of parts) await engraveInto(paper, score_id, { ...passage, width: PRINT_WIDTH }, notes);
    if (!source.isConnected) return;
    const { analyses, credits } = await citationOf(score_id, drawnIn(parts[0].passage, parts[0].paper)).catch(() => ({ analyses: [], credits: [] }));
    source.textContent = [...analyses, ...credits].join(" · ");
  };
  return { element: made, show, prepareForPaper };
}

/**
 * A passage, with the state of the labels that a sheet has drawn it with.
 * @template {object} Passage
 * @param {Passage} passage
 * @param {HTMLElement} sheet
 */
const drawnIn = (passage, sheet) => ({ ...passage, seen: Number(sheet.dataset.state) });

/**
 * Whose the match's labels of one task are, such as "(corrected and predicted, 47%)".
 * @type {(match: Match, task: string, guess?: string) => string}
 */
function whose({ sources }, task, guess = "predicted") {
  const own = sources.filter((entry) => entry.task === task);
  const words = own.map(({ source, confidence }) => (source === "model" ? `${guess}, ${percent(confidence ?? 1)}` : SOURCE_WORDS[source]));
  return words.length ? `(${words.join(" and ")})` : "";
}

/** @type {(match: Match, kind?: import("./kinds.js").Kind) => string} */
function facts(match, kind) {
  const { numerals, key, similarity, detail, voice, lyrics, cadence } = match;
  const isSection = SECTIONS.includes(match.kind ?? "");
  const name = match.kind ? [capitalized(match.kind), detail].filter(Boolean).join(" ") : "";
  /** @type {(text: string, task: string, guess?: string) => string} */
  const withSource = (text, task, guess) => whose(match, task) && `${text} ${whose(match, task, guess)}`;
  const pattern = withSource((!isSection && name) || "With the pattern", "patterns", kind?.suggestion ? "a suggestion" : "predicted");
  const section = withSource(isSection ? name : `In the ${match.section}`, "form");
  const isOccurrence = match.transposition !== null;
  const keyName = isOccurrence && key ? keyInWords(key) : key;
  const motif = withSource(`${isOccurrence && similarity === null ? "Motif" : "With motif"} ${match.motif}`, "motifs");
  const named = isSection ? [section, pattern] : [pattern, section];
  const roles = ROLES.flatMap((role) => (match[role] ? `${role}: ${match[role]}` : []));
  const goal = [match.goal && ` on ${match.goal}`, match.degree && (match.degree === 1 ? ", the final" : `, degree ${match.degree}`)];
  const music = [
    match.set_class && `${match.set_class} ${detail}`,
    withSource(match.figures ?? "", "figures"),
    withSource(match.symbols ?? "", "symbols"),
    lyrics && `“${lyrics}”`,
    voice,
    withSource("Line", "lines"),
    numerals.length ? withSource(`${keyName}: ${numerals.join(" ")}`, "harmony") : "",
    withSource(`Key ${keyName}${detail.startsWith("to ") && !match.kind ? ` ${detail}` : ""}`, "keys"),
    withSource([capitalized(cadence ?? "Cadence"), ...goal].filter(Boolean).join(""), "cadence"),
    roles.join(", "),
  ];
  const alike = similarity !== null && similarity < 1 ? `${percent(similarity)} alike` : "";
  if (isOccurrence) return [motif, difference(match), alike, section, ...music, pattern].filter(Boolean).join(" · ");
  return (match.kind ? [...named, ...music, motif] : [...music, alike, ...named, motif]).filter(Boolean).join(" · ");
}
