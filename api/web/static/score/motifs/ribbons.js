/**
 * Motifs in the music: a ribbon behind each occurrence's notes, and its name above them.
 * The notes keep their own colour, which is free for voices, patterns and what is selected.
 */

import { shape } from "../../dom.js";
import { overlay } from "../overlays.js";
import { isPredicted, whose } from "../origins.js";
import { FOUND_COLOUR } from "./state.js";
import { shortName } from "./words.js";

/** @typedef {import("./state.js").Appearance} Appearance */
/** @typedef {{left: number, right: number, baseline: number}} Place Of a name. */

// In the units of the engraving, of which a staff is 720 high.
const LETTER = { width: 240, height: 360 };
const CLEARANCE = 90;
const LONGEST_NAME = 16;
/** The parameters of the address that colour the notes, or draw lines between them. */
const OTHER_COLOURS = ["colours", "patterns", "relations"];

/**
 * Keeps them drawn.
 * @type {(desk: import("../desk.js").Desk, panel: import("../panel.js").Panel) => void}
 */
export function drawRibbons(desk, panel) {
  const draw = () => {
    const { drawn, chosen, found } = desk.motifs;
    const usual = OTHER_COLOURS.some((name) => desk.parameters.get(name)) ? "muted" : "";
    const page = new Ribbons(desk.sheet);
    for (const motif of drawn) {
      const isDimmed = Boolean(found) || (chosen !== undefined && !desk.motifs.isChosen(motif));
      for (const item of motif.occurrences) {
        const look = `${isPredicted(item) ? "predicted" : "decided"} ${isDimmed ? "dimmed" : usual}`;
        const title = `Motif ${motif.name}, ${shortName(desk.score, item)}: ${whose(item)}`;
        const open = () => panel.motif.show(item);
        page.add(item, { name: motif.name, colour: motif.colour, look, title, open });
      }
    }
    for (const [index, hit] of found?.hits.entries() ?? []) {
      const title = `Found in ${shortName(desk.score, hit)}`;
      page.add(hit, {
        name: `${index + 1}`,
        colour: FOUND_COLOUR,
        look: "hit",
        title,
        open: () => panel.hits.show(hit),
      });
    }
  };
  desk.addEventListener("drawn", draw);
  desk.addEventListener("motifs", draw);
}

/** Those of one page. */
class Ribbons {
  /** @type {Place[]} By the names so far, and by the engraved labels. */
  #taken;
  #heads;
  #behind;
  #before;

  /** @param {HTMLElement} sheet */
  constructor(sheet) {
    /** @type {NodeListOf<SVGGraphicsElement>} */
    const heads = sheet.querySelectorAll(".note[id]");
    this.#heads = Map.groupBy(heads, (head) => head.id.split("-")[0]);
    /** @type {NodeListOf<SVGGraphicsElement>} */
    const labels = sheet.querySelectorAll(".label");
    this.#taken = [...labels].map((label) => placeOf(label));
    this.#before = overlay(sheet, "motif-names");
    this.#behind = overlay(sheet, "ribbons");
    this.#behind.parentElement?.prepend(this.#behind);
  }

  /**
   * @param {Appearance} appearance
   * @param {{name: string, colour: string, look: string, title: string, open: () => void}} about
   */
  add({ notes }, { name, colour, look, title, open }) {
    const heads = notes.flatMap((id) => this.#heads.get(id) ?? []);
    if (!heads.length) return;
    const style = `--motif: ${colour}`;
    for (const own of Map.groupBy(heads, (head) => head.closest(".system")).values()) {
      const points = own.map(centreOf).sort((a, b) => a.x - b.x);
      // A single note gets a dot.
      const line = [points[0], ...points].map(({ x, y }) => `${x},${y}`).join(" ");
      this.#behind.append(shape("polyline", { points: line, class: `ribbon ${look}`, style }));
    }
    const letters = [...name];
    const text = letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : name;
    const { left, baseline } = this.#placeAbove(heads, text);
    const tag = shape("text", { x: left, y: baseline, class: look, style }, shape("title", {}, title), text);
    tag.onclick = open;
    this.#before.append(tag);
  }

  /**
   * Clear of the staff, the notes under it with their stems and beams, the labels and the other names.
   * @type {(heads: SVGGraphicsElement[], text: string) => Place}
   */
  #placeAbove(heads, text) {
    const [first] = heads;
    const left = centreOf(first).x - LETTER.width / 2;
    const right = left + LETTER.width * text.length;
    const system = first.closest(".system");
    const under = heads
      .filter((head) => head.closest(".system") === system && centreOf(head).x < right)
      .map((head) => head.closest(".beam") ?? head.closest(".chord") ?? head);
    const topLine = first.closest(".staff")?.querySelector(":scope > path") ?? first;
    const top = Math.min(
      ...[topLine, ...under].map((part) => /** @type {SVGGraphicsElement} */ (part).getBBox().y),
    );
    const place = { left, right, baseline: top - CLEARANCE };
    /** @param {Place} other */
    const collides = (other) =>
      Math.abs(other.baseline - place.baseline) < LETTER.height - 1 &&
      other.left < place.right &&
      place.left < other.right;
    while (this.#taken.some(collides)) place.baseline -= CLEARANCE;
    this.#taken.push(place);
    return place;
  }
}

/** @param {SVGGraphicsElement} label */
function placeOf(label) {
  const { x, y, width, height } = label.getBBox();
  return { left: x, right: x + width, baseline: y + height };
}

/** @param {SVGGraphicsElement} note */
function centreOf(note) {
  const { x, y, width, height } = /** @type {SVGGraphicsElement} */ (
    note.querySelector(".notehead") ?? note
  ).getBBox();
  // A note of a piano roll is as wide as it is long, and counts where it starts.
  return { x: x + Math.min(width, 2 * height) / 2, y: y + height / 2 };
}
