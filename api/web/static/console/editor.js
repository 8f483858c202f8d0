/** The field for a query: CodeMirror, with Cypher's colours and completion from the schema. */

import * as cm from "../vendor/codemirror.js";

/** @typedef {{labels: Record<string, string[]>, relations: Record<string, string[]>}} Schema */

const KEYWORDS = `MATCH,OPTIONAL MATCH,WHERE,WITH,RETURN,DISTINCT,ORDER BY,DESC,LIMIT,SKIP,UNWIND,UNION,EXISTS,COUNT,
COLLECT,CASE,WHEN,THEN,ELSE,STARTS WITH,ENDS WITH,CONTAINS,IS NULL,IS NOT NULL`.split(/,\s*/);
const FUNCTIONS = "count collect sum avg min max size coalesce round abs toInteger toFloat toLower nodes relationships".split(" ");

/**
 * The properties of what a variable stands for, or of everything if the query does not say.
 * @type {(schema: Schema, name?: string) => string[]}
 */
function propertiesOf({ labels, relations }, name = "") {
  const all = new Map(Object.entries({ ...labels, ...relations }));
  return all.get(name) ?? [...new Set([...all.values()].flat())];
}

/**
 * What may come after some text, without the word that is being typed.
 * @type {(schema: Schema, before: string, whole: string) => string[] | undefined}
 */
function namesAfter(schema, before, whole) {
  if (/\[\w*:[\w|]*$/.test(before)) return Object.keys(schema.relations);
  if (/\(\w*:[\w|&!:]*$/.test(before)) return Object.keys(schema.labels);
  const inMap = /:(\w+)[\w&!]*\s*\{(?:[^{}]*,)?\s*$/.exec(before);
  if (inMap) return propertiesOf(schema, inMap[1]);
  const variable = /([A-Za-z_]\w*)\.$/.exec(before)?.[1];
  return variable === undefined ? undefined : propertiesOf(schema, new RegExp(`[([]${variable}:(\\w+)`).exec(whole)?.[1]);
}

/** @param {Schema} schema */
const completion = (schema) => (/** @type {any} */ context) => {
  const word = context.matchBefore(/\w*/);
  const whole = context.state.doc.toString();
  const before = whole.slice(0, word.from);
  const inText = /['"]/.test(before.replace(/'[^']*'|"[^"]*"|\/\/.*/g, ""));
  if (inText) return null;
  const names = namesAfter(schema, before, whole);
  if (names) return { from: word.from, options: names.map((label) => ({ label })), validFor: /^\w*$/ };
  // A short word is most likely a variable.
  if (word.text.length < 3 && !context.explicit) return null;
  return { from: word.from, options: [...KEYWORDS, ...FUNCTIONS].map((label) => ({ label })), validFor: /^\w*$/ };
};

/**
 * Tab takes a suggestion, and otherwise leaves the field.
 * @param {string} query
 * @param {Schema} schema
 * @param {() => void} run
 * @param {(text: string, former: string) => void} edited
 * @returns {{element: HTMLElement, text: () => string}}
 */
export function queryEditor(query, schema, run, edited) {
  const keys = [{ key: "Mod-Enter", run: () => (run(), true) }, { key: "Tab", run: cm.acceptCompletion }];
  const view = new cm.EditorView({
    doc: query,
    root: document,
    extensions: [
      cm.keymap.of([...keys, ...cm.closeBracketsKeymap, ...cm.defaultKeymap, ...cm.historyKeymap]),
      cm.history(),
      cm.StreamLanguage.define(cm.cypher),
      cm.syntaxHighlighting(cm.classHighlighter),
      cm.bracketMatching(),
      cm.closeBrackets(),
      cm.autocompletion({ override: [completion(schema)], icons: false }),
      cm.placeholder("MATCH (c:Cadence {preferred: true}) RETURN c LIMIT 10"),
      cm.EditorView.lineWrapping,
      cm.EditorView.updateListener.of((/** @type {any} */ { docChanged, state, startState }) => {
        if (docChanged) edited(state.doc.toString(), startState.doc.toString());
      }),
      cm.EditorView.contentAttributes.of({ "aria-label": "Query", id: "query" }),
    ],
  });
  return { element: view.dom, text: () => view.state.doc.toString() };
}
