/** Bar charts. */

import { box, element } from "./dom.js";

/** A figure of fewer pieces gets no bar. */
export const FEW_PIECES = 5;

/**
 * @param {string} title
 * @param {{label: string, value: number, text: string}[]} bars
 * @param {number} scale The value of a whole bar, so that charts side by side compare.
 */
export function barChart(title, bars, scale = Math.max(...bars.map((bar) => Math.abs(bar.value)))) {
  const rows = bars.flatMap(({ label, value, text }) => {
    const fill = box(value < 0 ? "fill against" : "fill");
    fill.style.width = `${(100 * Math.abs(value)) / (scale || 1)}%`;
    return [element("span", {}, label), box("track", fill), element("span", { className: "number" }, text)];
  });
  return element("figure", { className: "chart" }, element("figcaption", {}, title), box("bars", ...rows));
}
