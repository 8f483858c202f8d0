/** Read-only Cypher, with the schema, the cookbook and saved queries at hand. */

import { address, refresh } from "../address.js";
import { get } from "../api.js";
import { box, button, element, errorBox, faint } from "../dom.js";
import { queryEditor } from "./editor.js";
import { results } from "./results.js";

const SHAPES = `(:Corpus)-[:CONTAINS]->(:Score)
(:Score)-[:BY]->(:Composer)
  -[:HAS_MEASURE]->(:Measure)
(:Measure)-[:HAS_BEAT]->(:Beat)
(:Beat)-[:HAS_NOTE]->(:Note)
(:Note)-[:ONSET|DURING|FOLLOWS]->(:Note)
  -[:LINE_NEXT|VOICE_NEXT]->(:Note)
(:Harmony)-[:COVERS]->(:Note)
  -[:NEXT]->(:Harmony)
(:Cadence)-[:ARRIVES_ON]->(:Note)
  -[:CLOSES_WITH]->(:Harmony)
(:Pattern)-[:INVOLVES]->(:Note)
  -[:OVER]->(:Harmony)
(:Segment)-[:STARTS_AT|ENDS_AT]->(:Beat)
(:Word)-[:SUNG_ON]->(:Note)
(:Mark)-[:ON]->(:Note)
(:Comment)-[:COMMENTS_ON]->(:Score)`;

/** @type {Promise<import("./editor.js").Schema> | undefined} Asked once, and not for each query. */
let knownSchema;

/** @returns {Record<string, string>} */
const saved = () => JSON.parse(localStorage.getItem("queries") ?? "{}");

/** @param {URLSearchParams} parameters */
export async function consoleView(parameters) {
  const query = parameters.get("query") ?? "";
  knownSchema ??= get("/cypher/schema");
  const [schema, recipes, found] = await Promise.all([
    knownSchema.catch(() => {
      knownSchema = undefined;
      return { labels: {}, relations: {} };
    }),
    get("/cypher/examples"),
    query ? results(query).catch((error) => [errorBox(error)]) : [],
  ]);
  const run = () => {
    const target = address("/cypher", { query: editor.text() });
    if (target === location.hash) refresh();
    else location.hash = target;
  };
  const editor = queryEditor(query, schema, run);
  const name = element("input", { ariaLabel: "Name", placeholder: "Name" });
  const keep = () => {
    const title = name.value.trim() || editor.text().slice(0, 30);
    localStorage.setItem("queries", JSON.stringify({ ...saved(), [title]: editor.text() }));
    run();
  };
  const controls = box("row", button("Run", run, "primary"), faint("Ctrl+Enter runs, and Ctrl+Space suggests."), box("end row", name, button("Save", keep)));
  const left = box("", box("card tools", editor.element, controls), ...found);
  return [box("heading", element("h1", {}, "Cypher")), box("split", left, sidebar(query, recipes, schema))];
}

/** @type {(current: string, recipes: {topic: string, question: string, query: string}[], schema: import("./editor.js").Schema) => HTMLElement} */
function sidebar(current, recipes, schema) {
  /** @type {(title: string, query: string, ...more: HTMLElement[]) => HTMLElement} */
  const entry = (title, query, ...more) =>
    element("li", {}, element("a", { href: address("/cypher", { query }), ariaCurrent: `${query === current}` }, title), ...more);
  /** @param {string} title */
  const forget = (title) => {
    const { [title]: _, ...others } = saved();
    localStorage.setItem("queries", JSON.stringify(others));
    refresh();
  };
  const own = Object.entries(saved()).map(([title, query]) => entry(title, query, button("Forget", () => forget(title), "quiet")));
  const topics = [...Map.groupBy(recipes, ({ topic }) => topic)].map(([topic, some]) => {
    const list = element("ul", {}, ...some.map(({ question, query }) => entry(question, query)));
    return element("details", { open: some.some(({ query }) => query === current) }, element("summary", {}, topic), list);
  });
  const properties = Object.entries({ ...schema.labels, ...schema.relations })
    .filter(([, keys]) => keys.length)
    .map(([label, keys]) => faint(element("b", {}, `${label}: `), keys.join(", ")));
  return element(
    "aside",
    { className: "card" },
    ...(own.length ? [element("h3", {}, "Your queries"), element("ul", {}, ...own)] : []),
    element("h3", {}, "Cookbook"),
    ...topics,
    element("h3", {}, "Schema"),
    element("pre", {}, SHAPES),
    element("details", {}, element("summary", {}, "Properties"), ...properties),
  );
}
