/** What is drawn over the notes: colours of voices, relations, and the borders of segments. */

import { shape } from "../dom.js";
import { headsOf } from "../engraved.js";
import { colouredLayer } from "./origins.js";

/** @typedef {import("../types.js").Score} Score */

export const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#8a6d00", "#6a3d9a", "#56b4e9", "#555555"];
const LEVELS = ["phrase", "theme", "section"];

/** @type {(sheet: HTMLElement, score: Score, parameters: URLSearchParams) => void} */
export function colourVoices(sheet, score, parameters) {
  const kind = parameters.get("colours");
  if (!kind) return;
  const links = colouredLayer(score, parameters)?.items ?? [];
  const strands = kind === "notated" ? notated(score) : linked(score, links);
  for (const head of sheet.querySelectorAll(".note")) {
    const strand = strands.get(head.id.split("-")[0]);
    if (strand === undefined) continue;
    const { style } = /** @type {SVGElement} */ (head);
    style.color = style.fill = PALETTE[strand % PALETTE.length];
  }
}

/** @param {Score} score */
function notated({ notes }) {
  const names = notes.map((note) => `${note.part} ${note.staff} ${note.voice}`);
  const known = [...new Set(names)].sort();
  return new Map(notes.map((note, index) => [note.id, known.indexOf(names[index])]));
}

/**
 * A strand takes the first colour that is free, the highest strand first.
 * @type {(score: Score, links: import("../types.js").Item[]) => Map<string, number>}
 */
function linked({ notes }, links) {
  /** @type {Map<string, import("../types.js").Note[]>} */
  const groups = new Map(notes.map((note) => [note.id, [note]]));
  for (const { from, to } of links) {
    const [kept, joining] = [groups.get(from) ?? [], groups.get(to) ?? []].sort((a, b) => b.length - a.length);
    if (kept === joining) continue;
    for (const note of joining) groups.set(note.id, kept).get(note.id)?.push(note);
  }
  const strands = [...new Set(groups.values())].map((own) => ({
    own,
    start: own.reduce((time, note) => Math.min(time, note.onset), Infinity),
    end: own.reduce((time, note) => Math.max(time, note.onset + note.duration), 0),
  }));
  strands.sort((a, b) => a.start - b.start || b.own[0].midi - a.own[0].midi);
  /** @type {number[]} */
  const busy = [];
  const colours = new Map();
  for (const { own, start, end } of strands) {
    const free = [...busy, 0].findIndex((until) => until <= start + 1e-9);
    busy[free] = end;
    for (const note of own) colours.set(note.id, free);
  }
  return colours;
}

/**
 * A fresh group in the coordinates of the notes.
 * @type {(sheet: Element, name: string) => SVGElement}
 */
export function overlay(sheet, name) {
  sheet.querySelector(`.overlay.${name}`)?.remove();
  const group = shape("g", { class: `overlay ${name}` });
  sheet.querySelector(".page-margin")?.append(group);
  return group;
}

/** @type {(sheet: Element, id: string) => {x: number, y: number, system: Element | null} | undefined} */
function centre(sheet, id) {
  const head = /** @type {SVGGraphicsElement | null} */ (headsOf(sheet, id)[0]?.querySelector(".notehead"));
  const area = head?.getBBox();
  return head && area
    ? { x: area.x + area.width / 2, y: area.y + area.height / 2, system: head.closest(".system") }
    : undefined;
}

/**
 * Relations between two systems are left out, since they would run across the page.
 * @param {Element} sheet
 * @param {[string, [string, string][]][]} relations
 */
export function drawRelations(sheet, relations, name = "relations") {
  const places = new Map();
  for (const id of new Set(relations.flatMap(([, pairs]) => pairs.flat()))) places.set(id, centre(sheet, id));
  const group = overlay(sheet, name);
  for (const [type, pairs] of relations) {
    for (const [a, b] of pairs.map((pair) => pair.map((id) => places.get(id)))) {
      if (!a || !b || a.system !== b.system) continue;
      const bend = type === "ONSET" ? 120 + Math.abs(a.y - b.y) / 8 : 0;
      const path = `M${a.x} ${a.y} Q${(a.x + b.x) / 2 - bend} ${(a.y + b.y) / 2} ${b.x} ${b.y}`;
      group.append(shape("path", { d: path, class: type }, shape("title", {}, type)));
    }
  }
}

/** @type {(sheet: Element, score: Score, segments: import("../types.js").Item[]) => void} */
export function drawForm(sheet, score, segments) {
  const borders = [...Map.groupBy(segments, (segment) => segment.onset)].flatMap(([onset, own]) => {
    const note = score.notes.find((candidate) => candidate.onset >= onset - 1e-9);
    const place = note && centre(sheet, note.id);
    if (!place) return [];
    const { y, height } = /** @type {SVGGraphicsElement} */ (place.system).getBBox();
    own.sort((a, b) => LEVELS.indexOf(`${b.level}`) - LEVELS.indexOf(`${a.level}`));
    const x = place.x - 220;
    // A section's name is engraved with the music.
    const names = own.filter(({ level, label }) => label && level !== "section").map(({ label }) => label);
    const text = names.join(" · ") || `${own[0].level}`;
    return [
      shape("path", { d: `M${x} ${y - 200} v${height + 200}`, class: `${own[0].level}` }),
      shape("text", { x: x + 80, y: y - 20 }, text),
    ];
  });
  overlay(sheet, "borders").append(...borders);
}
