/** What lies over the music while it is annotated: comments, patterns, the range, and labels on their way. */

import { box, button } from "../dom.js";
import { labelText } from "./labels.js";
import { PALETTE } from "./overlays.js";
import { patternTag, shownPatterns } from "./patterns.js";
import { PRINTED } from "./tasks.js";

/** @typedef {import("./geometry.js").Area} Area */
/** @typedef {import("./desk.js").Desk} Desk */

const LANE_PIXELS = 17;
const LETTER_PIXELS = 7;
const WHOLE_LETTERS = 20;

/** @type {(made: HTMLElement, area: Area, margin?: number) => HTMLElement} */
function placed(made, { left, top, right, bottom }, margin = 0) {
  const width = right - left + 2 * margin;
  const height = bottom - top + 2 * margin;
  Object.assign(made.style, { left: `${left - margin}px`, top: `${top - margin}px`, width: `${width}px`, height: `${height}px` });
  return made;
}

/**
 * Keeps the marks in their places.
 * @param {Desk} desk
 * @param {import("./panel.js").Panel} panel
 */
export function drawMarks(desk, panel) {
  const tags = box("marks");
  const marks = box("marks");
  desk.frame.append(tags, marks);
  let measured = {};
  desk.addEventListener("moved", () => {
    // The tags take the focus, so they are made anew only with the geometry.
    /** @type {Area[]} */
    const taken = [];
    if (measured !== desk.geometry) tags.replaceChildren(...commentTags(desk, panel, taken), ...patternTags(desk, panel, taken));
    measured = desk.geometry;
    hideUnderBox(desk, panel.entry);
    const range = panel.selection.span ? desk.geometry.bands(panel.selection.span) : [];
    marks.replaceChildren(
      ...checkedLines(desk),
      ...range.map((band) => placed(box("band"), band, 3)),
      ...caret(desk, panel.entry),
      ...flashes(desk),
      ...unsavedLabels(desk),
    );
  });
}

/**
 * Places tags as bars above the systems. Those that overlap are stacked.
 * @type {(desk: Desk, span: import("../types.js").Span, taken: Area[], make: () => HTMLElement) => HTMLElement[]}
 */
function bars(desk, span, taken, make) {
  return desk.geometry.bands(span).map(({ left, right, system }) => {
    // A short passage still shows its name. Its colour ends where the passage does.
    const tag = make();
    const least = 12 + LETTER_PIXELS * Math.min(tag.textContent?.length ?? 0, WHOLE_LETTERS);
    const area = { left, right: Math.max(right, Math.min(left + least, desk.frame.clientWidth)), top: 0, bottom: system.whole.top };
    const collides = (/** @type {Area} */ other) =>
      other.bottom === area.bottom && other.left < area.right && area.left < other.right;
    while (taken.some(collides)) area.bottom -= LANE_PIXELS;
    area.top = area.bottom - LANE_PIXELS + 1;
    taken.push(area);
    tag.style.setProperty("--length", `${right - left}px`);
    return placed(tag, area);
  });
}

/** @type {(desk: Desk, panel: import("./panel.js").Panel, taken: Area[]) => HTMLElement[]} */
function commentTags(desk, panel, taken) {
  const labels = [...new Set(desk.comments.map((comment) => comment.label))].sort();
  return desk.comments.flatMap((comment) =>
    bars(desk, comment, taken, () => {
      const tag = button(comment.label || comment.text, () => panel.showComment(comment), comment.label ? "tag" : "tag remark");
      tag.title = [comment.label, comment.text, `(${comment.author})`].filter(Boolean).join("\n");
      tag.style.setProperty("--tag", PALETTE[labels.indexOf(comment.label) % PALETTE.length]);
      return tag;
    }),
  );
}

/** @type {(desk: Desk, panel: import("./panel.js").Panel, taken: Area[]) => HTMLElement[]} */
function patternTags(desk, panel, taken) {
  return shownPatterns(desk).flatMap((pattern) => {
    const make = () => patternTag(desk, pattern, () => panel.showPattern(pattern));
    const { tag, head } = make();
    if (tag.classList.contains("tag")) return bars(desk, pattern, taken, () => make().tag);
    if (!head) return [];
    const { left, right, top } = desk.geometry.areaOf([head]);
    Object.assign(tag.style, { left: `${(left + right) / 2}px`, top: `${top}px` });
    return [tag];
  });
}

/** @param {Desk} desk */
function checkedLines({ rows, geometry }) {
  const bands = (rows.harmony?.checked ?? []).flatMap((span) => geometry.bands(span));
  return bands.map((band) => placed(box("checked"), { ...band, top: band.system.whole.bottom, bottom: band.system.whole.bottom + 3 }));
}

/** @type {(desk: Desk, entry: import("./entry.js").Entry) => HTMLElement[]} */
function caret({ geometry }, { onset, task }) {
  const slot = onset !== undefined && geometry.slotAt(onset, task);
  if (!slot) return [];
  const { x, y, system } = slot;
  const [top, bottom] = [Math.min(y, system.staves.top - 6), Math.max(y, system.staves.bottom + 6)];
  return [placed(box("caret"), { left: x - 6, right: x - 4, top, bottom })];
}

/**
 * The box stands in for the label at its place, which may be the larger of the two.
 * @type {(desk: Desk, entry: import("./entry.js").Entry) => void}
 */
function hideUnderBox(desk, { onset, task }) {
  desk.sheet.querySelector(".under-box")?.classList.remove("under-box");
  if (onset !== undefined) desk.labelAt(task, onset)?.classList.add("under-box");
}

/** @param {Desk} desk */
function flashes(desk) {
  for (const old of desk.sheet.querySelectorAll(".changed")) old.classList.remove("changed");
  const labels = new Set(desk.lit.flatMap(({ task, onset }) => desk.labelAt(task, onset) ?? []));
  for (const label of labels) label.classList.add("changed");
  return [...labels].map((label) => placed(box("flash"), desk.geometry.areaOf([label]), 3));
}

/** @param {Desk} desk */
function unsavedLabels(desk) {
  for (const old of desk.sheet.querySelectorAll(".superseded")) old.classList.remove("superseded");
  return desk.saver.undrawn.flatMap(({ change, onset, error }) => {
    if (!change || change.keep_chords || !PRINTED.includes(change.task)) return [];
    const slot = desk.geometry.slotAt(Number(onset), change.task);
    if (!slot) return [];
    desk.labelAt(change.task, Number(onset))?.classList.add("superseded");
    const chip = box(error ? "unsaved refused" : "unsaved", change.remove ? "—" : labelText(/** @type {any} */ (change)));
    Object.assign(chip.style, { left: `${slot.x - 6}px`, top: `${slot.y}px` });
    return [chip];
  });
}
