/** A network drawn by Cytoscape.js, in which some scores can be brought forward. */

import { box, button, element, shape } from "../../dom.js";
import { cytoscape } from "../../vendor/cytoscape.js";
import { authorship, weightName } from "../ties.js";
import { placesOf } from "./layout.js";
import { titlesFor } from "./titles.js";

/** @typedef {import("../ties.js").Tie} Tie */
/** @typedef {{score?: string, tie?: Tie}} Target What is clicked. The background has neither. */

const MARGIN_PIXELS = 40;
/** The whole network is never shown larger. */
const PLAIN_ZOOM = 1.8;
const ZOOM_STEP = 1.5;
/** With more elements, a picture of the network is moved in its place. */
const MANY_ELEMENTS = 1500;
/** @type {Record<string, {width: number, colour: string}>} */
const LINES = {
  strong: { width: 3, colour: "#67625a" },
  clear: { width: 1.8, colour: "#9a9488" },
  faint: { width: 1, colour: "#c6bfb1" },
};
const STYLE = [
  {
    selector: "node",
    style: {
      width: "data(size)",
      height: "data(size)",
      shape: "data(group.outline)",
      "background-color": "data(group.colour)",
    },
  },
  {
    selector: "edge",
    style: {
      width: "data(width)",
      "line-color": "data(colour)",
      "curve-style": "haystack",
      "haystack-radius": 0,
    },
  },
  { selector: ".faded", style: { opacity: 0.15 } },
  {
    selector: "node.chosen",
    style: {
      "underlay-color": "#d6321f",
      "underlay-opacity": 0.3,
      "underlay-padding": 7,
      "underlay-shape": "ellipse",
    },
  },
  { selector: "edge.chosen", style: { "line-color": "#d6321f" } },
];

export class NetworkGraph {
  #canvas = element("div", { className: "canvas", role: "img" });
  #titles = shape("svg", { class: "titles", "aria-hidden": "true" });
  #placing = new AbortController();
  #isTitlingDue = false;
  /** @type {any} Cytoscape's, from the first drawing on. */
  cy;

  /**
   * @param {(target: Target) => void} choose Is called at a click.
   * @param {(target: Target) => void} open Is called at a double click.
   */
  constructor(choose, open) {
    this.choose = choose;
    this.open = open;
    /** @type {(text: string, ariaLabel: string, action: () => void) => HTMLElement} */
    const control = (text, ariaLabel, action) =>
      Object.assign(
        button(text, () => this.cy && action(), "repeats"),
        { ariaLabel, title: ariaLabel },
      );
    const zoom = box(
      "zoom",
      control("+", "Zoom in", () => this.#zoomBy(ZOOM_STEP)),
      control("−", "Zoom out", () => this.#zoomBy(1 / ZOOM_STEP)),
      control("All", "Show the whole network", () => this.#fit(this.cy.elements())),
    );
    this.element = box("card network-graph", this.#canvas, this.#titles, zoom);
    new ResizeObserver(() => this.element.isConnected || this.#end()).observe(this.element);
  }

  /**
   * The element must be on the page. Returns false if a later drawing has taken this one's place.
   * @param {import("./selection.js").Drawn} drawn
   * @param {import("./composers.js").Group[]} groups
   */
  async draw(drawn, groups) {
    this.#placing.abort();
    const { signal } = (this.#placing = new AbortController());
    this.element.ariaBusy = "true";
    const places = await placesOf(drawn, this.#canvas.clientWidth / this.#canvas.clientHeight, signal);
    if (signal.aborted || !this.element.isConnected) return false;
    this.cy?.destroy();
    const elements = elementsOf(drawn, groups, places);
    this.cy = cytoscape({
      container: this.#canvas,
      elements,
      style: STYLE,
      layout: { name: "preset", fit: false },
      minZoom: 0.02,
      maxZoom: 4,
      autounselectify: true,
      boxSelectionEnabled: false,
      textureOnViewport: elements.length > MANY_ELEMENTS,
    });
    this.#listen();
    this.#fit(this.cy.elements());
    this.#canvas.ariaLabel = "The network. The table below has the same ties.";
    this.element.ariaBusy = "false";
    return true;
  }

  /**
   * Fade all but some scores. With none, nothing is faded.
   * @param {string[]} ids
   * @param {"neighbours" | "between" | "nothing"} along What is kept with them: their ties and the scores at
   *   the other ends, or the ties between them.
   */
  bringForward(ids, along) {
    if (!this.cy) return;
    const wanted = new Set(ids);
    const nodes = this.cy.nodes().filter((/** @type {any} */ node) => wanted.has(node.id()));
    const kept = along === "neighbours" ? nodes.closedNeighborhood() : nodes.union(nodes.edgesWith(nodes));
    this.cy.batch(() => {
      this.cy.elements().removeClass("faded chosen");
      if (nodes.empty()) return;
      this.cy.elements().not(kept).addClass("faded");
      if (along !== "nothing") (along === "between" ? kept.edges() : nodes).addClass("chosen");
    });
    this.#titleSoon();
  }

  /** Move and zoom to what is not faded. */
  approach() {
    if (this.cy) this.#fit(this.cy.elements().not(".faded"));
  }

  /** The titles that are shown now. */
  get titles() {
    return [...this.#titles.children];
  }

  /** Cytoscape would go on listening and drawing. */
  #end() {
    this.#placing.abort();
    this.cy?.destroy();
  }

  #listen() {
    /** @type {(event: any) => Target} */
    const targetOf = ({ target }) =>
      target === this.cy ? {} : { score: target.data("score")?.id, tie: target.data("tie") };
    this.cy.on("tap", (/** @type {any} */ event) => this.choose(targetOf(event)));
    this.cy.on("dbltap", "node, edge", (/** @type {any} */ event) => this.open(targetOf(event)));
    this.cy.on("viewport position resize", () => this.#titleSoon());
    this.cy.on(
      "mouseover",
      "node, edge",
      (/** @type {any} */ { target }) => (this.#canvas.title = nameOf(target)),
    );
    this.cy.on("mouseout", "node, edge", () => this.#canvas.removeAttribute("title"));
  }

  /** @param {any} elements */
  #fit(elements) {
    this.cy.fit(elements, MARGIN_PIXELS);
    if (this.cy.zoom() > PLAIN_ZOOM) this.#zoomBy(PLAIN_ZOOM / this.cy.zoom());
    this.#titleSoon();
  }

  /** @param {number} factor */
  #zoomBy(factor) {
    const renderedPosition = { x: this.cy.width() / 2, y: this.cy.height() / 2 };
    this.cy.zoom({ level: this.cy.zoom() * factor, renderedPosition });
  }

  #titleSoon() {
    if (this.#isTitlingDue) return;
    this.#isTitlingDue = true;
    requestAnimationFrame(() => {
      this.#isTitlingDue = false;
      if (this.cy.destroyed()) return;
      const nodes = [...this.cy.nodes(".chosen").union(this.cy.nodes().not(".faded"))];
      const spots = nodes.map((node) => ({ title: node.data("title"), ...spotOf(node) }));
      this.#titles.replaceChildren(titlesFor(spots, this.cy.width(), this.cy.height()));
    });
  }
}

/**
 * Where a node is in the picture, in pixels.
 * @type {(node: any) => {x: number, y: number, radius: number}}
 */
export const spotOf = (node) => ({ ...node.renderedPosition(), radius: node.renderedWidth() / 2 });

/** @param {any} target A node or an edge. */
function nameOf(target) {
  const { score, tie } = target.data();
  if (score) return [score.title, authorship(score)].filter(Boolean).join("\n");
  const titles = [target.source(), target.target()].map((node) => node.data("score").title);
  return [...titles, weightName(tie)].join("\n");
}

/**
 * Gives a score's title, with its catalogue number if another score has that title too.
 * @param {import("../ties.js").Named[]} scores
 */
function distinctTitles(scores) {
  const byTitle = Map.groupBy(scores, ({ title }) => title);
  return (/** @type {import("../ties.js").Named} */ { title, catalogue }) =>
    catalogue && byTitle.get(title)?.length !== 1 ? `${title} ${catalogue}` : title;
}

/**
 * A score is the larger, and the earlier, the more weight its ties have.
 * @param {import("./selection.js").Drawn} drawn
 * @param {import("./composers.js").Group[]} groups
 * @param {Map<string, {x: number, y: number}>} places
 */
function elementsOf({ scores, ties }, groups, places) {
  const groupOf = new Map(groups.flatMap((group) => group.scores.map(({ id }) => [id, group])));
  /** @type {Map<string, number>} */
  const sums = new Map();
  const sumOf = (/** @type {string} */ id) => sums.get(id) ?? 0;
  for (const { first, second, weight } of ties)
    for (const id of [first, second]) sums.set(id, sumOf(id) + weight);
  const greatest = Math.max(...sums.values());
  // A large network is seen from far away, and a small one from near by.
  const enlarged = Math.max(scores.length / 150, 0.2) ** 0.25;
  const titleOf = distinctTitles(scores);
  const nodes = scores
    .toSorted((a, b) => sumOf(b.id) - sumOf(a.id))
    .map((score) => {
      const size = enlarged * (10 + 16 * Math.sqrt(sumOf(score.id) / greatest));
      return {
        data: { id: score.id, score, title: titleOf(score), size, group: groupOf.get(score.id) },
        position: places.get(score.id),
      };
    });
  const edges = ties.toReversed().map((tie) => ({
    data: { source: tie.first, target: tie.second, tie, ...(LINES[tie.strength] ?? LINES.faint) },
  }));
  return [...nodes, ...edges];
}
