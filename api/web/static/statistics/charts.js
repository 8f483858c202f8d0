/** Shares and differences with their intervals, drawn by Observable Plot. */

import { save } from "../api.js";
import { button, percent } from "../dom.js";
import * as Plot from "../vendor/plot.js";

/**
 * @typedef {object} Bar
 * @property {string} label
 * @property {number} value
 * @property {number} low
 * @property {number} high
 * @property {string} text Stands at its right.
 * @property {string} title All that is known of it, in words.
 * @property {string} href Of its examples.
 */

const COLOURS = { annotations: "#1d4f91", predictions: "#14795a", notes: "#57524b", mixed: "#6a3d9a" };

/** @param {number} share */
export const precise = (share) => (share && Math.abs(share) < 0.095 ? `${(100 * share).toFixed(1)}%` : percent(share));

/** @param {number} difference */
export const points = (difference) => `${difference < 0 ? "\u2212" : "+"}${Math.abs(100 * difference).toFixed(1)}`;

/**
 * The lines of a long label, such as a key plan.
 * @type {(label: string, letters: number) => string[]}
 */
function wrapped(label, letters) {
  const [first, ...words] = label.split(" ");
  const lines = [first];
  for (const word of words) {
    if (`${lines.at(-1)} ${word}`.length > letters) lines.push(word);
    else lines[lines.length - 1] += ` ${word}`;
  }
  return lines;
}

/**
 * @param {Bar[]} bars
 * @param {{caption: string, basis: string, domain: number[], width: number, axis: string, solid: (bar: Bar) => boolean, scale?: number}} options
 *   `solid` tells which get a bar, and the axis shows values times `scale`.
 *   The caption has two lines. It is part of the drawing, so that it goes along into a file.
 * @returns {SVGElement}
 */
export function intervalChart(bars, { caption, basis, domain, width, axis, solid, scale = 100 }) {
  const colour = Object(COLOURS)[basis] ?? COLOURS.mixed;
  const room = (/** @type {string[]} */ texts) => 14 + 6.6 * Math.max(...texts.map((text) => text.length));
  const marginLeft = Math.min(room(bars.map(({ label }) => label)), 0.42 * width);
  const fitted = (/** @type {string} */ label) => wrapped(label, Math.round((marginLeft - 14) / 6.6));
  const lines = Math.max(...bars.map(({ label }) => fitted(label).length));
  const marginRight = room(bars.map(({ text }) => text)) * 0.9;
  const row = { y: "label", href: "href", title: "title" };
  const chart = Plot.plot({
    width,
    height: 76 + (10 + 12 * lines) * bars.length,
    marginTop: 36,
    marginBottom: 36,
    marginLeft,
    marginRight,
    style: { fontSize: "12px", fontFamily: "sans-serif" },
    x: { domain, ticks: 3, grid: true, label: axis, labelAnchor: "center", labelArrow: false, tickFormat: (/** @type {number} */ x) => `${+(scale * x).toFixed(1)}` },
    y: { domain: bars.map(({ label }) => label), label: null, tickSize: 0, tickFormat: (/** @type {string} */ label) => fitted(label).join("\n") },
    marks: [
      Plot.text([caption], { frameAnchor: "top-left", dx: -marginLeft, dy: -34, fill: "#666", fontSize: 11 }),
      Plot.barX(bars.filter(solid), { y: "label", x: "value", fill: colour, fillOpacity: 0.3 }),
      Plot.ruleX([0]),
      Plot.ruleY(bars, { y: "label", x1: (/** @type {Bar} */ { low }) => Math.max(low, domain[0]), x2: (/** @type {Bar} */ { high }) => Math.min(high, domain[1]), stroke: colour, strokeWidth: 1.5 }),
      Plot.dot(bars, { y: "label", x: "value", r: 3, stroke: colour, fill: (/** @type {Bar} */ bar) => (solid(bar) ? colour : "white") }),
      Plot.text(bars, { y: "label", text: "text", frameAnchor: "right", textAnchor: "start", dx: 8, fill: "#555", fontSize: 11 }),
      // The whole row is the link, since a small share is hard to hit.
      Plot.barX(bars, { ...row, x1: domain[0], x2: domain[1], fill: "white", fillOpacity: 0, ariaLabel: "title" }),
    ],
  });
  return chart;
}

/** @type {(chart: SVGElement, name: string) => HTMLElement} */
export function svgButton(chart, name) {
  const download = () => {
    const copy = /** @type {SVGElement} */ (chart.cloneNode(true));
    // The links lead nowhere outside the page.
    for (const link of copy.querySelectorAll("a")) link.remove();
    const text = new XMLSerializer().serializeToString(copy);
    return save(new Response(text, { headers: { "Content-Type": "image/svg+xml" } }), `${name}.svg`);
  };
  return button("SVG", download, "quiet");
}
