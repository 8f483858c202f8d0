/** Read-only Cypher, with the schema and saved queries at hand. */

import { address, refresh, scoreLink } from "./address.js";
import { post, request, save } from "./api.js";
import { box, button, counted, element, errorBox, faint, table } from "./dom.js";
import { form } from "./forms.js";

const SHOWN_ROWS = 500;
const EXAMPLES = {
  "Deceptive cadences": `MATCH (c:Cadence {type: 'DC', preferred: true}), (s:Score {id: c.score_id})
RETURN s.title AS title, c.score_id AS score_id, c.onset AS onset, c.measure AS measure LIMIT 50`,
  "What follows V7": `MATCH (:Harmony {numeral: 'V7', preferred: true})-[:NEXT]->(h)
RETURN h.numeral AS next, count(*) AS times ORDER BY times DESC LIMIT 12`,
  "The widest leaps": `MATCH (n:Note)-[r:LINE_NEXT {preferred: true}]->(m) WHERE r.semitones > 14
RETURN n AS note, m.name AS to, r.semitones AS semitones LIMIT 25`,
};
const SCHEMA = `(:Corpus {name})-[:CONTAINS]->(:Score)
(:Score {id, title, year, tags})
  -[:BY]->(:Composer {name})
  -[:HAS_MEASURE]->(:Measure)
(:Measure {number, onset, time, fifths})
  -[:HAS_BEAT]->(:Beat)-[:HAS_NOTE]->(:Note)
(:Note {name, midi, duration, staff, voice})
  -[:ONSET|DURING|FOLLOWS|SILENCE]->(:Note)
  -[:LINE_NEXT|VOICE_NEXT {semitones}]->
  -[:CHORD_WITH]->(:Note)
(:Harmony {numeral, key, root, quality})
  -[:COVERS {chord_tone}]->(:Note)
  -[:NEXT]->(:Harmony)
(:Cadence {type, key})
  -[:ARRIVES_ON]->(:Note)
  -[:CLOSES_WITH]->(:Harmony)
(:Segment {level, label})
  -[:STARTS_AT|ENDS_AT]->(:Beat)
(:Comment {label, text, author})
  -[:COMMENTS_ON]->(:Score)
(:Mark {kind, text})-[:ON]->(:Note)`;

/** @returns {Record<string, string>} */
const saved = () => JSON.parse(localStorage.getItem("queries") ?? "{}");

/** @param {URLSearchParams} parameters */
export async function consoleView(parameters) {
  const query = parameters.get("query") ?? "";
  const editor = element("textarea", { id: "query", name: "query", rows: 9, spellcheck: false }, query);
  editor.ariaLabel = "Query";
  editor.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    if (key === "Enter" && (ctrlKey || metaKey)) editor.form?.requestSubmit();
  });
  const name = element("input", { ariaLabel: "Name", placeholder: "Name" });
  const keep = () => {
    const title = name.value.trim() || editor.value.slice(0, 30);
    localStorage.setItem("queries", JSON.stringify({ ...saved(), [title]: editor.value }));
    editor.form?.requestSubmit();
  };
  const run = element("button", { className: "primary" }, "Run");
  const controls = box("row", run, faint("Ctrl+Enter"), box("end row", name, button("Save", keep)));
  const found = query ? await results(query).catch((error) => [errorBox(error)]) : [];
  const left = box("", form("/cypher", {}, editor, controls), ...found);
  return [box("heading", element("h1", {}, "Cypher")), box("split", left, sidebar())];
}

function sidebar() {
  /** @param {string} title */
  const forget = (title) => {
    const { [title]: _, ...others } = saved();
    localStorage.setItem("queries", JSON.stringify(others));
    refresh();
  };
  const entries = Object.entries({ ...EXAMPLES, ...saved() }).map(([title, query]) => {
    const link = element("a", { href: address("/cypher", { query }) }, title);
    return element("li", {}, link, ...(title in saved() ? [button("Forget", () => forget(title), "quiet")] : []));
  });
  return element(
    "aside",
    { className: "card" },
    element("h3", {}, "Queries"),
    element("ul", {}, ...entries),
    element("h3", {}, "Schema"),
    element("pre", {}, SCHEMA),
    faint("Notes and labels have score_id, onset and measure. Labels also have source, preferred and confidence."),
  );
}

/** @param {string} query */
async function results(query) {
  /** @type {import("./types.js").Table} */
  const { columns, rows, truncated } = await post("/cypher", { query });
  const download = async () => save(await request("POST", "/cypher?format=csv", { query }), "rows.csv");
  const cells = rows.slice(0, SHOWN_ROWS).map((row) => {
    const named = Object.fromEntries(columns.map((column, index) => [column, row[index]]));
    return columns.map((column) => (column === "score_id" && linkTo(named, "Open")) || cell(named[column]));
  });
  const more = (truncated ? ", and more" : "") + (rows.length > SHOWN_ROWS ? `; ${SHOWN_ROWS} are shown` : "");
  return [box("heading", faint(counted(rows.length, "row") + more), button("Download CSV", download)), table(columns, cells)];
}

/** @type {(place: Record<string, any>, text: string) => HTMLElement | null} */
function linkTo({ score_id, onset, notes }, text) {
  const lit = Array.isArray(notes) ? notes.join(" ") : "";
  return typeof score_id === "string" ? scoreLink(score_id, text, { at: onset ?? "", lit }) : null;
}

/** @param {any} value */
function cell(value) {
  if (value === null || typeof value !== "object") return typeof value === "number" ? value : `${value ?? ""}`;
  if (value._labels?.includes("Score")) return scoreLink(value.id, value.title);
  const name = value.numeral ?? value.type ?? value.name ?? value.label ?? "";
  const text = `${value._labels} ${name}, m. ${value.measure ?? value.number}`;
  return (value._labels && linkTo({ ...value, notes: [value.id] }, text)) || JSON.stringify(value);
}
