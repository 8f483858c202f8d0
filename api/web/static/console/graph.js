/** The nodes and paths of a result, drawn by Cytoscape.js. */

import { scoreLink } from "../address.js";
import { post } from "../api.js";
import { box, counted, element, faint, table, whenShown } from "../dom.js";
import { PALETTE } from "../score/overlays.js";
import { cytoscape } from "../vendor/cytoscape.js";
import { nodeName, placeOf } from "./values.js";

const MOST_NODES = 150;
const BETWEEN = `UNWIND $ids AS id MATCH (a)-[r]->(b) WHERE elementId(a) = id AND elementId(b) IN $ids RETURN r LIMIT 1000`;
const STYLE = [
  { selector: "node", style: { label: "data(name)", "background-color": "data(colour)", color: "white", "font-size": 12, "text-valign": "center", "text-wrap": "ellipsis", "text-max-width": 56, width: 60, height: 36, shape: "round-rectangle" } },
  { selector: "edge", style: { label: "data(name)", "font-size": 8, color: "#555", width: 1.2, "curve-style": "bezier", "target-arrow-shape": "triangle", "text-rotation": "autorotate", "text-background-color": "white", "text-background-opacity": 0.9 } },
  { selector: ":selected", style: { "overlay-opacity": 0.15 } },
];

/**
 * Where a result has nodes but no relations, those between its nodes are drawn.
 * @param {any[]} found Nodes and relations, some of them several times.
 */
export async function graphCard(found) {
  const distinct = [...new Map(found.map((one) => [one._id, one])).values()];
  const all = distinct.filter((one) => one._labels);
  const nodes = all.slice(0, MOST_NODES);
  const ids = nodes.map((node) => node._id);
  let relations = distinct.filter((one) => one._type);
  if (!relations.length) relations = (await post("/cypher", { query: BETWEEN, parameters: { ids }, ids: true })).rows.flat();
  relations = relations.filter(({ _from, _to }) => ids.includes(_from) && ids.includes(_to));

  const labels = [...new Set(nodes.map((node) => node._labels[0]))];
  const colour = (/** @type {string} */ label) => PALETTE[labels.indexOf(label) % PALETTE.length];
  const elements = [
    ...nodes.map((node) => ({ data: { id: node._id, name: nodeName(node), colour: colour(node._labels[0]), value: node } })),
    ...relations.map((one) => ({ data: { id: one._id, source: one._from, target: one._to, name: one._type, value: one } })),
  ];
  const size = `${counted(nodes.length, "node")} and ${counted(relations.length, "relation")}`;
  const canvas = element("div", { className: "graph", role: "img", ariaLabel: `A graph of ${size}` });
  const chosen = box("tools", faint("Click a node or a relation for its properties. Drag to move, and scroll to zoom."));
  whenShown(canvas, () => {
    const layout = { name: "cose", animate: false, idealEdgeLength: () => 90, nodeRepulsion: () => 20000 };
    const drawn = cytoscape({ container: canvas, elements, style: STYLE, layout, maxZoom: 1.6 });
    drawn.on("tap", "node, edge", (/** @type {any} */ { target }) => chosen.replaceChildren(...properties(target.data("value"))));
  });
  const legend = labels.map((label) => {
    const chip = element("span", { className: "chip" }, label);
    Object.assign(chip.style, { background: colour(label), color: "white" });
    return chip;
  });
  const more = all.length > nodes.length ? `, of ${all.length} nodes in all` : "";
  return box("card", box("row", ...legend, faint(size + more)), canvas, chosen);
}

/** @param {any} value */
function properties(value) {
  const rows = Object.entries(value).flatMap(([name, own]) => (name.startsWith("_") ? [] : [[name, `${own}`.slice(0, 200)]]));
  const place = placeOf({ value });
  const link = place ? [scoreLink(place.score_id, "Open in the score", { at: place.onset ?? "", lit: place.notes.join(" ") })] : [];
  return [box("heading", element("h3", {}, value._type ?? value._labels.join(", ")), ...link), table(["property", "value"], rows)];
}
