/** The composers, and editing, merging and splitting them. */

import { address, refresh } from "../address.js";
import { get, post, request } from "../api.js";
import { box, button, counted, element, faint, table } from "../dom.js";
import { labelled } from "../forms.js";
import { fetchCaller } from "../rights.js";
import { ask } from "./dialogs.js";
import { framed } from "./frame.js";

/**
 * @typedef {object} Composer
 * @property {string} name
 * @property {number | null} born
 * @property {number | null} died
 * @property {string | null} wikidata
 * @property {number} scores
 * @property {Record<string, number>} spellings How many scores have each.
 * @property {string[]} perhaps The others who may be the same person.
 */

/** @param {Composer} composer */
const life = ({ born, died }) => (born || died ? `${born ?? "?"}–${died ?? ""}` : "");

export const composersView = () => framed("composers", composerList());

async function composerList() {
  /** @type {[Composer[], import("../rights.js").Caller]} */
  const [composers, { may_edit }] = await Promise.all([get("/composers"), fetchCaller()]);
  if (!composers.length) return { count: "", content: [element("p", {}, "No score has a composer yet.")] };
  const count = counted(composers.length, "composer");
  const header = ["Name", "Lived", "Scores", "Wikidata"];
  const rows = composers.map((composer) => [
    described(composer, may_edit ? composers : []),
    element("span", { className: "years" }, life(composer)),
    composer.scores,
    composer.wikidata ? element("a", { href: `https://www.wikidata.org/wiki/${encodeURIComponent(composer.wikidata)}`, rel: "noreferrer" }, composer.wikidata) : "",
  ]);
  if (!may_edit) return { count, content: [box("scores", table(header, rows, 3))] };
  const bar = box("row chosen-scores card");
  const ticks = composers.map(({ name }) => element("input", { type: "checkbox", ariaLabel: `Choose ${name}` }));
  const showActions = () => {
    const chosen = composers.filter((_, index) => ticks[index].checked);
    bar.replaceChildren(faint(`${counted(chosen.length, "composer")} chosen`), ...actions(chosen));
    bar.hidden = !chosen.length;
  };
  for (const tick of ticks) tick.onchange = showActions;
  showActions();
  const content = [
    faint("Tick one composer to edit or split, or several to merge."),
    box("scores", table(["", ...header], rows.map((cells, index) => [ticks[index], ...cells]), 4)),
    bar,
  ];
  return { count, content };
}

/**
 * @param {Composer} composer
 * @param {Composer[]} mergeable Those with whom she may merge the composer.
 */
function described(composer, mergeable) {
  const others = Object.keys(composer.spellings).filter((name) => name !== composer.name);
  const doubles = mergeable.filter(({ name }) => composer.perhaps.includes(name));
  return box(
    "",
    element("a", { href: address("/", { composer: composer.name }) }, composer.name),
    others.length ? faint(`Also written ${others.join("; ")}`) : "",
    ...doubles.map((other) => faint(button(`The same as ${other.name}?`, () => mergeDialog([composer, other]), "quiet hint-button"))),
  );
}

/** @param {Composer[]} chosen */
function actions(chosen) {
  if (chosen.length > 1) return [button("Merge…", () => mergeDialog(chosen))];
  const split = chosen[0]?.scores > 1 ? [button("Split…", () => splitDialog(chosen[0]))] : [];
  return [button("Edit…", () => editDialog(chosen[0])), ...split];
}

/** @param {Composer} composer */
function editDialog(composer) {
  /** @type {(name: "name" | "born" | "died" | "wikidata", properties: Partial<HTMLInputElement>) => HTMLInputElement} */
  const input = (name, properties) => element("input", { name, defaultValue: `${composer[name] ?? ""}`, ...properties });
  const fields = {
    Name: input("name", { required: true, maxLength: 200 }),
    Born: input("born", { type: "number" }),
    Died: input("died", { type: "number" }),
    "Wikidata id": input("wikidata", { pattern: "Q[0-9]+", title: "A Q and a number, such as Q254" }),
  };
  const save = () => {
    const changed = Object.values(fields).filter((field) => field.value !== field.defaultValue);
    return request("PATCH", "/composers", { composer: composer.name, ...Object.fromEntries(changed.map((x) => [x.name, x.value])) });
  };
  ask(`Edit ${composer.name}`, "Save", save, refresh, ...Object.entries(fields).map(([text, field]) => labelled(text, field)));
}

/** @param {Composer[]} composers */
function mergeDialog(composers) {
  const ranked = composers.toSorted((a, b) => Number(!!b.wikidata) - Number(!!a.wikidata) || b.scores - a.scores);
  const choices = ranked.map(({ name }, index) => element("input", { type: "radio", name: "kept", value: name, checked: !index }));
  const lines = ranked.map((x, index) => {
    const facts = [life(x), counted(x.scores, "score")].filter(Boolean).join(", ");
    return element("label", { className: "tick" }, choices[index], `${x.name} (${facts})`);
  });
  const merge = () => post("/composers/merge", { names: ranked.map(({ name }) => name), into: choices.find((x) => x.checked)?.value });
  const note = faint("Later files with any of these names go to this composer too. “Split…” parts them again, each with their own dates and works.");
  ask(`Merge ${counted(composers.length, "composer")}`, "Merge", merge, refresh, element("p", {}, "Which name stays?"), ...lines, note);
}

/** @param {Composer} composer */
function splitDialog(composer) {
  const spellings = Object.entries(composer.spellings);
  const scores = element("a", { href: address("/", { composer: composer.name }), onclick: () => opened.close() }, "tick them in the list");
  const otherwise = faint("To part single scores, ", scores, " and edit their composer.");
  const target = element("input", { maxLength: 200 });
  const ticks = spellings.map(([value]) => element("input", { type: "checkbox", value }));
  const chosen = () => ticks.filter((tick) => tick.checked).map((tick) => tick.value);
  for (const tick of ticks) tick.onchange = () => (target.placeholder = chosen()[0] ?? "");
  const lines = spellings.map(([name, count], index) => element("label", { className: "tick" }, ticks[index], `${name} (${counted(count, "score")})`));
  const split = () => post("/composers/split", { composer: composer.name, spellings: chosen(), to: target.value || null });
  const question = element("p", {}, "Which spellings name another person?");
  const opened = ask(`Split ${composer.name}`, "Split", split, refresh, question, ...lines, labelled("That person's name", target), otherwise);
}
