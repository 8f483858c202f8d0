/** The rows of a query: as a table, as notation where they have notes, and as a graph. */

import { failure } from "../answers.js";
import { get, post, request, save, scorePath } from "../api.js";
import { box, button, counted, errorBox, faint } from "../dom.js";
import { excerptCard } from "../engraved.js";
import { rowTable, titlesFor } from "./table.js";
import { elementsIn, placeOf } from "./values.js";

const SHOWN_ROWS = 500;
const ENGRAVED_ROWS = 20;

/** @param {string} query */
export async function results(query) {
  /** @type {import("../types.js").Table} */
  const { columns, rows, truncated } = await post("/cypher", { query, ids: true });
  const named = rows.slice(0, SHOWN_ROWS).map((row) => Object.fromEntries(columns.map((column, index) => [column, row[index]])));
  const titles = await titlesFor(named);
  const found = named.flatMap(elementsIn);
  const placed = named.filter((row) => placeOf(row)?.onset !== undefined || placeOf(row)?.notes.length);

  /** @type {Record<string, () => Promise<HTMLElement>>} */
  const ways = { Table: async () => rowTable(columns, named, titles) };
  if (placed.length) ways.Notation = () => notation(placed);
  if (found.some((one) => one._labels)) ways.Graph = async () => (await import("./graph.js")).graphCard(found);
  const shown = box("tools");
  /** @param {string} name */
  const show = async (name) => {
    for (const tab of tabs) tab.ariaPressed = `${tab.textContent === name}`;
    shown.replaceChildren(await ways[name]().catch((error) => failure(error, () => show(name))));
  };
  const tabs = Object.keys(ways).map((name) => button(name, () => show(name)));
  await show(ways.Graph && found.some((one) => one._type) ? "Graph" : "Table");

  const download = async () => save(await request("POST", "/cypher?format=csv", { query }), "rows.csv");
  let more = truncated ? ", and more" : "";
  if (rows.length > SHOWN_ROWS) more += `; ${SHOWN_ROWS} are shown`;
  if (more) more += ". Download CSV gives all.";
  const choices = box("row ways", ...(tabs.length > 1 ? tabs : []), faint(counted(rows.length, "row") + more));
  return [box("heading", choices, button("Download CSV", download)), shown];
}

/** @param {Record<string, any>[]} rows */
async function notation(rows) {
  /** @type {Map<string, Promise<import("../types.js").Score>>} */
  const scores = new Map();
  const cards = rows.slice(0, ENGRAVED_ROWS).map(async (row) => {
    const place = /** @type {import("./values.js").Place} */ (placeOf(row));
    const path = scorePath(place.score_id);
    // Only the score tells when notes sound that a row names by their ids alone.
    if (!scores.has(path)) scores.set(path, place.onset === undefined ? get(path, { task: "cadence" }) : get(`${path}/entry`));
    const score = /** @type {import("../types.js").Score} */ (await scores.get(path));
    const times = place.onset === undefined ? place.notes.flatMap((id) => score.notes[Number(id.slice(1))]?.onset ?? []) : [place.onset];
    const onset = Math.min(...times);
    const duration = place.duration ?? Math.max(...times) - onset + 0.01;
    const facts = Object.entries(row).flatMap(([name, value]) => (typeof value === "object" || ["score_id", "onset", "duration", "title", "measure"].includes(name) ? [] : `${name}: ${value}`));
    const measure = row.measure ?? elementsIn(row).find((node) => node.measure)?.measure;
    const about = { ...place, title: score.title, composer: score.composer, onset, duration };
    const name = measure ? `m. ${measure}` : `quarter ${onset}`;
    // A search's match across a jump gets a card for each stretch.
    const stretches = Array.isArray(row.stretches) ? row.stretches.filter((stretch) => typeof stretch?.onset === "number") : [];
    if (stretches.length < 2) return [excerptCard(about, name, facts.join(" · "), { context: duration > 4 ? "0" : "1" })];
    return stretches.map(({ onset, duration }, index) => excerptCard({ ...about, onset, duration }, index ? `${name}, after the jump` : name, facts.join(" · "), { context: "0" }));
  });
  const rest = rows.length > ENGRAVED_ROWS ? [faint(`The first ${ENGRAVED_ROWS} rows. SKIP ${ENGRAVED_ROWS} shows the next.`)] : [];
  return box("tools", ...rest, box("cards", ...(await Promise.all(cards.map((card) => card.catch(errorBox)))).flat()));
}
