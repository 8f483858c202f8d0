/** Patterns on the score: their notes in colour, their names, and what the panel offers for them. */

import { address } from "../address.js";
import { box, button, element, faint, percent } from "../dom.js";
import { headsOf, mark } from "../engraved.js";
import { capitalized, kindField, OUTSIDE, trust } from "../kinds.js";
import { isPredicted, whose } from "./origins.js";
import { PALETTE } from "./overlays.js";
import { endOf, holds, SLACK } from "./places.js";
import { isWithheld, kindsIn } from "./tasks.js";

/** @typedef {import("../types.js").Item & {kind: string, notes: string[], roles: string[]}} Pattern */
/** @typedef {import("./desk.js").Desk} Desk */

/** @type {Record<string, string>} The kinds that are named at a note, and not in a bar above the music. */
const SIGNS = {
  passing: "P",
  neighbour: "N",
  suspension: "S",
  retardation: "R",
  anticipation: "Ant",
  appoggiatura: "App",
  escape: "E",
  pedal: "Ped",
  "parallel fifths": "5–5",
  "parallel octaves": "8–8",
  "hidden fifths": "→5",
  "hidden octaves": "→8",
  "unresolved leading note": "7̂ ?",
  "unresolved seventh": "7th ?",
};

/** @type {(desk: Desk, name: string) => import("../kinds.js").Kind | undefined} */
const kindOf = (desk, name) => desk.kinds.find((kind) => kind.name === name);

/**
 * The kinds that the address asks for, by their own name or their family's.
 * @param {Desk} desk
 */
export function shownKinds({ score, kinds, parameters }) {
  const wanted = parameters.get("patterns");
  return kindsIn(score, kinds).filter(({ name, family }) => [name, family, "all"].includes(wanted ?? ""));
}

/**
 * Those on the page that is shown.
 * @type {(desk: Desk) => Pattern[]}
 */
export function shownPatterns(desk) {
  const names = new Set(shownKinds(desk).map(({ name }) => name));
  const all = /** @type {Pattern[]} */ (desk.preferredItems("patterns"));
  return all.filter((item) => names.has(item.kind) && item.onset < endOf(desk.page) - SLACK && endOf(item) > desk.page.onset + SLACK);
}

/** @type {(desk: Desk, pattern: Pattern) => string} */
export function colourOf(desk, { kind }) {
  const family = desk.kinds.filter((other) => other.family === kindOf(desk, kind)?.family);
  return PALETTE[Math.max(family.findIndex(({ name }) => name === kind), 0) % PALETTE.length];
}

/** @param {Desk} desk */
export function colourPatterns(desk) {
  for (const pattern of shownPatterns(desk)) {
    const notes = kindOf(desk, pattern.kind)?.family === OUTSIDE ? pattern.notes.slice(0, 1) : pattern.notes;
    for (const head of notes.flatMap((id) => headsOf(desk.sheet, id))) {
      const { style } = /** @type {SVGElement} */ (head);
      style.color = style.fill = colourOf(desk, pattern);
    }
  }
}

/** @param {Pattern} pattern */
export function patternName({ kind, detail, roles }) {
  const voice = ["subject", "entry"].includes(kind) && roles[0] !== "note" ? roles[0] : "";
  return [capitalized(kind), voice, detail].filter(Boolean).join(", ");
}

/**
 * A pattern's name as a button. `head` is the note that it stands at, if it is no bar.
 * @type {(desk: Desk, pattern: Pattern, open: () => void) => {tag: HTMLElement, head?: Element}}
 */
export function patternTag(desk, pattern, open) {
  const predicted = isPredicted(pattern);
  const doubtful = predicted && kindOf(desk, pattern.kind)?.suggestion;
  const sign = SIGNS[pattern.kind];
  const figures = /^\d/.test(pattern.detail ?? "") ? pattern.detail?.replace("-", "–") : "";
  const text = sign ? figures || sign : `${patternName(pattern)}${doubtful ? " ?" : ""}`;
  const tag = button(text, open, `${sign ? "sign" : "tag"} pattern ${predicted ? "predicted" : "decided"}`);
  tag.title = tag.ariaLabel = `${patternName(pattern)}${doubtful ? ", a suggestion" : ""}`;
  tag.style.setProperty("--tag", colourOf(desk, pattern));
  tag.onpointerenter = () => mark(desk.sheet, pattern.notes, "pointed");
  tag.onpointerleave = () => mark(desk.sheet, [], "pointed");
  if (!sign) return { tag };
  // A held note is a suspension where the new chord comes, which may be at a later head of its tie.
  const heads = headsOf(desk.sheet, pattern.notes[0] ?? "");
  const held = desk.score.notes[Number(pattern.notes[0]?.slice(1))]?.onset < pattern.onset - SLACK;
  return { tag, head: (held ? heads.at(-1) : heads[0])?.querySelector(".notehead") ?? undefined };
}

/** @type {(desk: Desk, what: string, change: Record<string, any>, onset: number) => void} */
function decide(desk, what, change, onset) {
  const { name = change.kind, family = name } = kindOf(desk, change.kind) ?? {};
  if (!shownKinds(desk).some((kind) => kind.name === name)) desk.choose("patterns", family);
  desk.correct(what, { task: "patterns", ...change }, onset);
}

/** @type {(desk: Desk, pattern: Pattern) => HTMLElement[]} */
export function patternTools(desk, pattern) {
  const { kind, onset, duration, notes, roles, confidence } = pattern;
  const known = kindsIn(desk.score, desk.kinds).find(({ name }) => name === kind);
  const names = notes.map((id) => desk.score.notes[Number(id.slice(1))].name);
  const parts = [...Map.groupBy(names, (_, index) => roles[index])].map(([role, own]) => `${capitalized(role)}: ${own.join(" ")}`);
  // A rule is as sure as its chord, and so has no doubts over one that a person gave.
  const sure = confidence === 1 ? "Found by a rule." : `The model is ${percent(confidence ?? 0)} sure.`;
  const basis = isPredicted(pattern) ? `${sure} ${known ? trust(known) : ""}` : `${capitalized(whose(pattern))}.`;
  const others = element("a", { href: address("/search", { kind: "pattern", pattern: kind }) }, "Find others of this kind");
  const about = [element("p", {}, known?.description ?? ""), ...parts.map((text) => faint(text)), faint(basis), others];
  if (!desk.editable) return about;
  const place = { kind, onset, duration, notes };
  const confirm = button("Confirm", () => decide(desk, `the ${kind}`, place, onset), "primary");
  const reject = button("Reject", () => decide(desk, `the rejection of the ${kind}`, { ...place, remove: true }, onset));
  const retype = known?.family === OUTSIDE ? [outsideRow(desk, notes[0], onset, kind)] : [];
  return [box("row", ...(isPredicted(pattern) ? [confirm] : []), reject), ...retype, ...about];
}

/** @type {(desk: Desk, note: string, onset: number, value?: string) => HTMLElement} */
export function outsideRow(desk, note, onset, value) {
  const field = kindField(desk.kinds.filter(({ family }) => family === OUTSIDE), { id: "outside-kind", text: "Outside the chord as", value, families: false });
  return box("row", field, button("Set type", () => decide(desk, `the ${field.choice.value}`, { kind: field.choice.value, notes: [note] }, onset)));
}

/**
 * For a range. Its notes can be picked in the music; without any, the pattern is just the range.
 * @type {(desk: Desk, span: () => import("../types.js").Span) => HTMLElement}
 */
export function addPatternRow(desk, span) {
  const value = isWithheld(desk.score, "harmony") ? "subject" : "prinner";
  const field = kindField(desk.kinds.filter(({ family }) => family !== OUTSIDE), { id: "range-pattern", text: "Pattern", value, families: false });
  /** @type {Set<string>} */
  const picked = new Set();
  const hint = Object.assign(faint("Click the notes that make it, and then add it."), { hidden: true });
  /** @param {boolean} on */
  const setPicking = (on) => {
    pick.ariaPressed = `${on}`;
    hint.hidden = !on;
    desk.picking = on ? toggle : undefined;
  };
  /** @param {import("../types.js").Note} note */
  const toggle = ({ id }) => {
    if (!picked.delete(id)) picked.add(id);
    mark(desk.sheet, [...picked], "chosen");
  };
  const pick = Object.assign(button("Pick notes", () => setPicking(!desk.picking)), { ariaPressed: "false" });
  const add = () => {
    const notes = [...picked].filter((id) => holds(span(), desk.score.notes[Number(id.slice(1))].onset));
    decide(desk, `the ${field.choice.value}`, { kind: field.choice.value, ...span(), notes }, span().onset);
    picked.clear();
    mark(desk.sheet, [], "chosen");
    setPicking(false);
  };
  return box("tools", box("row", field, pick, button("Add pattern", add)), hint);
}
