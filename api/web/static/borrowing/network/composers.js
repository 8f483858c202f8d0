/** A colour and a shape for each composer of a network. */

import { shape } from "../../dom.js";
import { PALETTE } from "../../score/overlays.js";

/** @typedef {import("../ties.js").Named} Named */
/** @typedef {{name: string, colour: string, outline: string, scores: Named[]}} Group */

/** The palette's grey is left to the rest. */
const COLOURS = PALETTE.slice(0, -1);
const GREY = "#a39e94";
/** @type {Record<string, string>} By Cytoscape's names, as paths from -1 to 1. */
const OUTLINES = {
  ellipse: "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0 -2 0",
  rectangle: "M-1 -1H1V1H-1Z",
  diamond: "M0 -1L1 0L0 1L-1 0Z",
  triangle: "M0 -1L1 1H-1Z",
};

/**
 * Those with the most scores come first. When colours and shapes run out, the rest are one group.
 * @type {(scores: Named[]) => Group[]}
 */
export function composerGroups(scores) {
  const byName = Map.groupBy(scores, ({ composer }) => composer ?? "");
  const named = [...byName].filter(([name]) => name);
  named.sort(([a, ofA], [b, ofB]) => ofB.length - ofA.length || a.localeCompare(b));
  const outlines = Object.keys(OUTLINES);
  const groups = named.slice(0, COLOURS.length * outlines.length).map(([name, own], index) => ({
    name,
    colour: COLOURS[index % COLOURS.length],
    outline: outlines[Math.floor(index / COLOURS.length)],
    scores: own,
  }));
  const others = named.slice(groups.length).flatMap(([, own]) => own);
  const rest = [
    { name: "Other composers", colour: GREY, outline: "ellipse", scores: others },
    { name: "No composer named", colour: GREY, outline: "rectangle", scores: byName.get("") ?? [] },
  ];
  return [...groups, ...rest.filter((group) => group.scores.length)];
}

/**
 * The groups with only some of their scores. Each keeps its colour.
 * @type {(groups: Group[], scores: Named[]) => Group[]}
 */
export function groupsAmong(groups, scores) {
  const kept = new Set(scores);
  const narrowed = groups.map((group) => ({ ...group, scores: group.scores.filter((x) => kept.has(x)) }));
  return narrowed.filter((group) => group.scores.length);
}

/** @type {(group: Group, x: number, y: number, radius: number) => SVGElement} */
export const symbol = ({ colour, outline }, x, y, radius) =>
  shape("path", { d: OUTLINES[outline], fill: colour, transform: `translate(${x} ${y}) scale(${radius})` });
