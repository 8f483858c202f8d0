/** The registry: each task's versions side by side. */

import { navigate, refresh } from "./address.js";
import { answered } from "./answers.js";
import { get, request } from "./api.js";
import { backlogNotice } from "./backlog.js";
import { conventionSection } from "./conventions.js";
import { box, button, element, faint, table } from "./dom.js";
import { evidenceSection } from "./evidence.js";
import { labelled, tabs } from "./forms.js";
import { corpusNames, figuresSection } from "./model_figures.js";
import { ON_REQUEST, runOnCorpus } from "./run_model.js";

/** @param {URLSearchParams} parameters */
export function modelsView(parameters) {
  return answered(registry(parameters));
}

/** @param {URLSearchParams} parameters */
async function registry(parameters) {
  /** @type {any[]} */
  const all = await get("/models");
  const corpora = Object.keys((await get("/conventions")).corpora);
  const tasks = Object.fromEntries(all.map(({ task }) => [task, task]));
  const task = Object.keys(tasks).find((name) => name === parameters.get("task")) ?? "harmony";
  const versions = all.filter((model) => model.task === task).reverse();
  const corpus = corpora.find((name) => name === parameters.get("corpus"));
  /** @type {(action: string, body?: object) => () => Promise<unknown>} */
  const change = (action, body) => () =>
    request("POST", `/models/${encodeURIComponent(task)}/${action}`, body).then(refresh);
  /** @param {any} model */
  const buttons = ({ version, serves, pinned_for, default: isDefault }) => {
    const alone = isDefault && versions.every((other) => other.version === version || !other.active);
    const inUse = corpus ? serves.includes(corpus) : alone;
    const pinned = inUse && (corpus ? [corpus] : serves).every((/** @type {string} */ name) => pinned_for.includes(name));
    const where = { version, corpora: corpus ? [corpus] : [] };
    return [...(inUse ? [] : [button("Use", change("use", where))]), button(pinned ? "Unpin" : "Pin", change("use", { ...where, pin: !pinned }))];
  };
  const rollBack = change(corpus ? `rollback?${new URLSearchParams({ corpus })}` : "rollback");
  const rows = versions.map(({ version, active, pinned, shipped, created, parent, card }, index) => [
    version,
    [shipped && "shipped", active && "in use", pinned && "pinned"].filter(Boolean).join(", "),
    box("row", ...buttons(versions[index])),
    served(versions[index]),
    created.slice(0, 10),
    parent ?? "",
    card.verdicts[task] ?? "",
  ]);
  const hasConventions = ["harmony", "form"].includes(task);
  const [evidence, conventions] = await Promise.all([
    answered(evidenceSection(task)),
    hasConventions ? answered(conventionSection(corpusNames(all))) : [],
  ]);
  return [
    box("heading", element("h1", {}, "Models"), button("Roll back", rollBack)),
    backlogNotice(),
    tabs("/models", "task", tasks, task, corpus ? { corpus } : {}),
    element("p", {}, versions[0].words.task),
    ...(corpora.length ? [scope(corpora, corpus)] : []),
    table(["Version", "State", "", "Serves", "Made", "Parent", "Retraining"], rows, 3),
    faint("A version serves the corpora that it analyses. Use puts it to work, and Pin also keeps retraining from replacing it. Its parent is the version that it went on from."),
    ...(ON_REQUEST.includes(task) ? requestSection(task, corpora, versions[0].on_request) : []),
    ...figuresSection(task, versions),
    ...conventions,
    ...evidence,
  ];
}

/** The corpora that a version serves, in words. @param {any} model */
function served({ serves, pinned_for, default: isDefault }) {
  const names = serves.map((/** @type {string} */ name) => (name || "scores in no corpus") + (pinned_for.includes(name) ? " (pinned)" : ""));
  return [...names, ...(isDefault ? ["new corpora"] : [])].join(", ");
}

/** @type {(corpora: string[], chosen?: string) => HTMLElement} */
function scope(corpora, chosen = "") {
  const options = ["", ...corpora].map((value) => element("option", { value, selected: value === chosen }, value || "The whole library"));
  const corpus = element("select", { ariaLabel: "Use, pin and roll back in" }, ...options);
  corpus.onchange = () => navigate({ corpus: corpus.value });
  return box("form", labelled("Use, pin and roll back in", corpus));
}

/** @type {(task: string, corpora: string[], always: boolean) => HTMLElement[]} */
function requestSection(task, corpora, always) {
  const why = always
    ? "This model knows only the few classes that it was trained on, and so runs only on request."
    : "This model runs on MIDI. Other files state this themselves. There it runs only on request, and the file still counts.";
  return [element("h2", {}, "Run on request"), faint(`${why} A single score has the same button on its page.`), ...(corpora.length ? [runOnCorpus(task, corpora)] : [])];
}
