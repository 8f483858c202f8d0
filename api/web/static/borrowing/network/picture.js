/** The network as it is seen, with its legend and a caption, as a file. */

import { save } from "../../api.js";
import { element, shape } from "../../dom.js";
import { symbol } from "./composers.js";
import { spotOf } from "./graph.js";

const ROW_PIXELS = 18;
const COLUMN_PIXELS = 230;
const LETTER_PIXELS = 6.5;
const MARGIN_PIXELS = 12;
/** Enough for print. */
const PNG_SCALE = 3;

/**
 * @param {import("./graph.js").NetworkGraph} graph
 * @param {import("./composers.js").Group[]} groups
 * @param {string} caption
 * @param {"svg" | "png"} format
 */
export async function savePicture(graph, groups, caption, format) {
  const text = new XMLSerializer().serializeToString(picture(graph, groups, caption));
  const file = format === "png" ? await rasterized(text) : new Blob([text], { type: "image/svg+xml" });
  await save(new Response(file), `network.${format}`);
}

/** @type {(graph: import("./graph.js").NetworkGraph, groups: import("./composers.js").Group[], caption: string) => SVGElement} */
function picture({ cy, titles }, groups, caption) {
  const [width, height] = [cy.width(), cy.height()];
  /** @type {(part: any) => number} */
  const opacityOf = (part) => part.numericStyle("opacity");
  const edges = cy.edges().map((/** @type {any} */ edge) => {
    const [from, to] = [edge.source(), edge.target()].map(spotOf);
    const stroke = {
      stroke: edge.style("line-color"),
      "stroke-width": edge.renderedWidth(),
      opacity: opacityOf(edge),
    };
    return shape("line", { x1: from.x, y1: from.y, x2: to.x, y2: to.y, ...stroke });
  });
  const nodes = cy.nodes().map((/** @type {any} */ node) => {
    const { x, y, radius } = spotOf(node);
    const { group, score } = node.data();
    return shape(
      "g",
      { opacity: opacityOf(node) },
      shape("title", {}, score.title),
      symbol(group, x, y, radius),
    );
  });
  const network = shape(
    "svg",
    { width, height },
    ...edges,
    ...nodes,
    ...titles.map((part) => part.cloneNode(true)),
  );

  const columns = Math.max(Math.floor(width / COLUMN_PIXELS), 1);
  const rowAt = (/** @type {number} */ row) => height + (row + 1) * ROW_PIXELS;
  const legend = groups.flatMap((group, index) => {
    const [x, y] = [MARGIN_PIXELS + (index % columns) * COLUMN_PIXELS, rowAt(Math.floor(index / columns))];
    return [symbol(group, x + 5, y - 4, 5), shape("text", { x: x + 15, y }, group.name)];
  });
  const rows = Math.ceil(groups.length / columns) + 0.5;
  const lines = caption.match(new RegExp(`\\S.{0,${Math.floor(width / LETTER_PIXELS)}}(?!\\S)`, "g")) ?? [];
  const words = lines.map((line, index) =>
    shape("text", { x: MARGIN_PIXELS, y: rowAt(rows + index), fill: "#67625a" }, line),
  );
  const page = { width, height: rowAt(rows + lines.length), "font-family": "sans-serif", "font-size": 12 };
  return shape(
    "svg",
    page,
    shape("rect", { width: "100%", height: "100%", fill: "white" }),
    network,
    ...legend,
    ...words,
  );
}

/** @type {(svg: string) => Promise<Blob | null>} */
async function rasterized(svg) {
  const image = element("img", { src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
  await image.decode();
  const canvas = element("canvas", { width: PNG_SCALE * image.width, height: PNG_SCALE * image.height });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}
