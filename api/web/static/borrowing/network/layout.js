/** Where the scores of a network lie: ties pull them together, the stronger the more. */

import {
  forceCollide,
  forceLink,
  forceManyBody,
  forceSimulation,
  forceX,
  forceY,
} from "../../vendor/force.js";

const STEPS = 240;
/** After so long the page gets its turn, so that a large network does not freeze it. */
const SLICE_MILLISECONDS = 40;

/**
 * The same network always gets the same places. Cytoscape's own force layout is not used, since
 * its time grows with the square of the scores.
 * @param {import("./selection.js").Drawn} drawn
 * @param {number} aspect The width of the picture over its height.
 * @param {AbortSignal} signal Ends the work early.
 * @returns {Promise<Map<string, {x: number, y: number}>>}
 */
export async function placesOf({ scores, ties }, aspect, signal) {
  const nodes = scores.map(({ id }) => ({ id, x: NaN, y: NaN }));
  /** @type {Map<string, number>} */
  const strongest = new Map();
  for (const { first, second, weight } of ties.toReversed()) strongest.set(first, weight).set(second, weight);
  const links = ties.map(({ first, second, weight }) => {
    // A tie counts by what it means to the one of its scores that has less else.
    const share = weight / Math.min(...[first, second].map((id) => strongest.get(id) ?? weight));
    return { source: first, target: second, pull: 0.02 + 0.5 * share ** 3 };
  });
  const springs = forceLink(links)
    .id((/** @type {{id: string}} */ { id }) => id)
    .distance(50)
    .strength((/** @type {{pull: number}} */ { pull }) => pull);
  const simulation = forceSimulation(nodes)
    .stop()
    .alphaDecay(1 - 0.002 ** (1 / STEPS))
    .force("ties", springs)
    .force("repulsion", forceManyBody().strength(-220).theta(1.2))
    .force("room", forceCollide(16))
    .force("x", forceX().strength(0.07 / Math.sqrt(aspect)))
    .force("y", forceY().strength(0.07 * Math.sqrt(aspect)));
  let resumed = performance.now();
  for (let step = 0; step < STEPS && !signal.aborted; step++) {
    simulation.tick();
    if (performance.now() - resumed < SLICE_MILLISECONDS) continue;
    await new Promise((resolve) => setTimeout(resolve));
    resumed = performance.now();
  }
  return new Map(nodes.map(({ id, x, y }) => [id, { x, y }]));
}
