/** The whole piece in one strip: form, keys, doubts and cadences. A click goes there. */

import { box, element } from "../dom.js";
import { jumpMarks, placeOnTimeline, timeOnTimeline } from "./course.js";
import { keyName, labelText } from "./labels.js";
import { isPredicted, whose } from "./origins.js";
import { measureAt } from "./places.js";
import { keyTask } from "./tasks.js";

/** Hues go round the circle of fifths, and minor is darker. */
function keyColour(/** @type {string} */ key) {
  const sharps = key.slice(1).split("").reduce((sum, sign) => sum + (sign === "#" ? 7 : -7), 0);
  const minor = key[0] === key[0].toLowerCase();
  const fifths = "FCGDAEB".indexOf(key[0].toUpperCase()) + sharps - (minor ? 3 : 0);
  return `oklch(${minor ? 0.76 : 0.89} 0.075 ${fifths * 60 + (fifths % 12 > 5 ? 30 : 0)})`;
}

/** @type {(a: HTMLElement, b: HTMLElement) => number} */
const fromLeft = (a, b) => parseFloat(a.style.left) - parseFloat(b.style.left);

/** @param {import("./desk.js").Desk} desk */
export function timeline(desk) {
  const { score, rows } = desk;
  const { starts, page } = desk.notation;
  const total = starts[starts.length - 1];
  /** @type {(className: string, start: number, end: number, text?: string, title?: string) => HTMLElement[]} */
  const span = (className, start, end, text = "", title = text) =>
    placeOnTimeline(desk, element("span", { className, title }, text), { onset: start, duration: end - start });
  const keyed = rows[keyTask(score)]?.items ?? [];
  const changes = keyed.filter((item, index) => item.key !== keyed[index - 1]?.key);
  const keys = changes.flatMap(({ key, onset }, index) => {
    const made = span("key", onset, changes[index + 1]?.onset ?? total, key, keyName(key));
    for (const mark of made) mark.style.background = keyColour(key);
    return made;
  });
  const doubts = keyed
    .filter((item) => (item.confidence ?? 1) < 0.5)
    .flatMap((item) => span("doubt", item.onset, item.onset + item.duration));
  const arrivals = rows.cadence?.items ?? [];
  /** @param {import("../types.js").Item} cadence */
  const titleOf = (cadence) => `${labelText(cadence)}, ${whose(cadence)}`;
  const cadences = arrivals.flatMap((item) => span(`arrival ${item.type}`, item.onset, item.onset, "", titleOf(item)));
  // Without keys, each stretch of modal polyphony is named by the cadence that ends it.
  const goals = (keys.length ? [] : arrivals).flatMap((item, index) => {
    if (!item.goal) return [];
    const made = span(`key goal ${item.type}`, arrivals[index - 1]?.onset ?? 0, item.onset, "", titleOf(item));
    for (const mark of made) {
      mark.append(element("b", {}, item.goal), element("small", {}, ` ${item.type}`));
      mark.style.background = keyColour(item.goal);
    }
    return made;
  });
  const own = rows.form?.items ?? [];
  // An annotation of phrases alone does not hide the parts of a sonata form that the model names.
  const predicted = score.analyses.find(({ task, source }) => task === "form" && source === "model")?.items ?? [];
  const borrowed = own.length > 0 && own.every(({ level }) => level !== "section") && predicted.some((segment) => segment.function);
  const segments = borrowed ? predicted : own;
  const level = ["section", "phrase"].find((name) => segments.some((segment) => segment.level === name));
  const sections = segments
    .filter((segment) => segment.level === level)
    .flatMap((section, index, all) => {
      const opens = section.function && section.function !== all[index - 1]?.function;
      const title = [section.function, section.label, isPredicted(section) && "predicted"].filter(Boolean).join(", ");
      return span("section", section.onset, section.onset + section.duration, opens ? section.function : section.label, title);
    });
  const marks = [sections, keys, goals, doubts, cadences].flatMap((row) => row.sort(fromLeft));
  const strip = box(marks.length ? "timeline" : "timeline bare", ...marks, ...jumpMarks(desk), ...span("here", starts[page - 1], starts[page]));
  strip.hidden = !marks.length && desk.notation.pages < 2;
  Object.assign(strip, { id: "timeline", tabIndex: 0, role: "slider", ariaLabel: "Timeline" });
  Object.assign(strip, { ariaValueMin: 1, ariaValueNow: page, ariaValueMax: starts.length - 1 });
  strip.onclick = ({ clientX }) => {
    const { left, width } = strip.getBoundingClientRect();
    const time = timeOnTimeline(desk, (clientX - left) / width);
    desk.goTo(measureAt(score, time).onset);
  };
  strip.onkeydown = ({ key }) => {
    const target = page + ({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? NaN);
    if (target >= 1 && target < starts.length) desk.turnTo(starts[target - 1]);
  };
  return strip;
}
