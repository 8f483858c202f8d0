/** Read-only Cypher, with the schema, the cookbook and saved queries at hand. */

import { address, refresh } from "../address.js";
import { answered, choicesAt, failure } from "../answers.js";
import { box, button, element, faint, submitting } from "../dom.js";
import { drafted, draftOf, dropDraft, keepDraft } from "../drafts.js";
import { queryEditor } from "./editor.js";
import { ownQueries } from "./own.js";
import { forgetQueryDraft, keepQueryDraft, openingOf, queryDrafts, saveQuery } from "./queries.js";
import { results } from "./results.js";

const SHAPES = `(:Corpus)-[:CONTAINS]->(:Score)
(:Score)-[:BY]->(:Composer)
  -[:HAS_MEASURE]->(:Measure)
(:Measure)-[:HAS_BEAT]->(:Beat)
  -[:NEXT|PLAYED_NEXT]->(:Measure)
(:Beat)-[:HAS_NOTE]->(:Note)
(:Note)-[:ONSET|DURING|FOLLOWS]->(:Note)
  -[:LINE_NEXT|VOICE_NEXT]->(:Note)
(:Harmony)-[:COVERS]->(:Note)
  -[:NEXT|PLAYED_NEXT]->(:Harmony)
(:Cadence)-[:ARRIVES_ON {role}]->(:Note)
  -[:CLOSES_WITH]->(:Harmony)
(:Figures)-[:STANDS_ON]->(:Note)
(:ChordSymbol|KeySpan)-[:SPANS]->(:Note)
(:Pattern)-[:INVOLVES]->(:Note)
  -[:OVER]->(:Harmony)
(:Segment)-[:STARTS_AT|ENDS_AT]->(:Beat)
(:Word)-[:SUNG_ON]->(:Note)
(:Mark)-[:ON]->(:Note)
(:Comment)-[:COMMENTS_ON]->(:Score)`;

const NO_SCHEMA = { labels: {}, relations: {} };
/** @type {import("./editor.js").Schema} Asked until it is known, and not for each query. */
let schema = NO_SCHEMA;

/** @param {URLSearchParams} parameters */
export async function consoleView(parameters) {
  let query = parameters.get("query") ?? "";
  /** @param {string} asked */
  const answerTo = async (asked) => (asked.trim() ? answered(results(asked), () => void run()) : []);
  const [known, recipes, found] = await Promise.all([
    schema === NO_SCHEMA ? choicesAt("/cypher/schema", NO_SCHEMA) : schema,
    choicesAt("/cypher/examples", []),
    answerTo(query),
  ]);
  schema = known;
  const answer = box("tools", ...found);
  let runs = 0;
  // Only the answer is replaced, so that typing goes on while a query runs.
  const run = async () => {
    const turn = ++runs;
    query = editor.text();
    const target = address("/cypher", { query });
    if (target !== location.hash) history.pushState(null, "", target);
    keepEdit(query, query);
    answer.ariaBusy = "true";
    const rows = await answerTo(query).catch((error) => [failure(error, run)]);
    if (turn !== runs) return;
    answer.replaceChildren(...rows);
    answer.ariaBusy = "false";
  };
  // An edit replaces its own draft, but not another one whose text it happens to pass through.
  let isOwnDraft = true;
  const editor = queryEditor(editOf(query), schema, run, (text, former) => {
    if (isOwnDraft) forgetQueryDraft(former);
    isOwnDraft = !queryDrafts().includes(text);
    keepQueryDraft(text);
    keepEdit(query, text);
  });
  const own = ownQueries((title, text) => queryLink(title, text, query), editor.text);
  const hint = faint("Ctrl+Enter runs, and Ctrl+Space suggests.");
  const controls = box("row", button("Run", () => void run(), "primary"), hint, saveForm(editor.text, own.update));
  const left = box("", box("card tools", editor.element, controls), answer);
  const right = sidebar(query, own.element, recipes);
  return [box("heading", element("h1", {}, "Cypher")), box("split", left, right)];
}

/**
 * Note what this tab's editor has made of the query in the address.
 * @type {(query: string, text: string) => void}
 */
const keepEdit = (query, text) => keepDraft("query", JSON.stringify({ query, text }));

/**
 * The text for the editor: as it was left, unless the address names another query.
 * @param {string} query
 * @returns {string}
 */
function editOf(query) {
  const edit = JSON.parse(draftOf("query") ?? "null");
  if (edit && [edit.query, ""].includes(query)) return edit.text;
  dropDraft("query");
  return query;
}

/** @type {(text: () => string, tell: (news: string) => void) => HTMLElement} */
function saveForm(text, tell) {
  const name = drafted("query name", element("input", { ariaLabel: "Name", placeholder: "Name" }));
  const save = () => {
    if (!text().trim()) throw new Error("Type a query first.");
    const given = saveQuery(name.value.trim() || openingOf(text()), text());
    forgetQueryDraft(text());
    dropDraft("query name");
    name.value = "";
    tell(`Saved as “${given}”.`);
  };
  return submitting("end row", save, name, element("button", {}, "Save"));
}

/**
 * What the editor holds instead stays among the drafts.
 * @type {(title: string, query: string, current: string) => HTMLElement}
 */
function queryLink(title, query, current) {
  const href = address("/cypher", { query });
  const link = element("a", { href, title: query, ariaCurrent: `${query === current}` }, title);
  link.onclick = () => {
    if (href !== location.hash) return;
    dropDraft("query");
    refresh();
  };
  return link;
}

/**
 * @param {string} current The query in the address.
 * @param {HTMLElement} own
 * @param {{topic: string, question: string, query: string}[]} recipes
 */
function sidebar(current, own, recipes) {
  /** @type {(title: string, query: string) => HTMLElement} */
  const entry = (title, query) => element("li", {}, queryLink(title, query, current));
  const topics = [...Map.groupBy(recipes, ({ topic }) => topic)].map(([topic, some]) => {
    const list = element("ul", {}, ...some.map(({ question, query }) => entry(question, query)));
    return element(
      "details",
      { open: some.some(({ query }) => query === current) },
      element("summary", {}, topic),
      list,
    );
  });
  const properties = Object.entries({ ...schema.labels, ...schema.relations })
    .filter(([, keys]) => keys.length)
    .map(([label, keys]) => faint(element("b", {}, `${label}: `), keys.join(", ")));
  return element(
    "aside",
    { className: "card" },
    own,
    element("h3", {}, "Cookbook"),
    ...topics,
    element("h3", {}, "Schema"),
    element("pre", {}, SHAPES),
    element("details", {}, element("summary", {}, "Properties"), ...properties),
  );
}
