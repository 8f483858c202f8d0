/** The list of a score's analyses, in which one is preferred or removed. */

import { get, post, scorePath } from "../api.js";
import { box, button, counted, dialog, element, errorBox, faint, keepingFocus } from "../dom.js";
import { capitalized } from "../kinds.js";
import { formerList } from "./former.js";
import { measuresName } from "./places.js";
import { mayRemove } from "./refusals.js";
import { allSaved } from "./saving.js";
import { PRINTED, TASK_NAMES } from "./tasks.js";

/** @typedef {import("./desk.js").Desk} Desk */
/** @typedef {import("../types.js").Analysis} Analysis */

/** @type {Record<string, string>} What one label of a task is called. */
const UNITS = {
  harmony: "numeral",
  figures: "figure",
  symbols: "chord symbol",
  keys: "key",
  cadence: "cadence",
  form: "form segment",
  patterns: "pattern",
  motifs: "motif occurrence",
};

/** @type {Record<string, string>} */
const TITLES = { model: "Predicted by the model", notation: "As in the score’s file" };

/**
 * @param {string} scoreId
 * @returns {Promise<Analysis[]>}
 */
export async function analysesOf(scoreId) {
  await allSaved();
  return get(`${scorePath(scoreId)}/analyses`);
}

/** @param {string[]} words */
const listed = (words) => new Intl.ListFormat("en-GB").format(words);

/** @param {string} task */
const taskName = (task) => (TASK_NAMES[task] ?? task).toLowerCase();

/**
 * Such as "56 numerals and 7 cadences".
 * @param {Analysis} analysis
 */
export function extentOf({ source, labels }, tasks = Object.keys(labels)) {
  /** @param {string} task */
  const amount = (task) => {
    if (source === "correction")
      return `${counted(labels[task], "change or check", "changes or checks")} of ${taskName(task)}`;
    return task in UNITS
      ? counted(labels[task], UNITS[task])
      : `${counted(labels[task], "label")} of ${taskName(task)}`;
  };
  return listed(tasks.map(amount));
}

/**
 * @param {Desk} desk
 * @param {string[]} news Shown above the list.
 */
export async function analysesDialog(desk, news = []) {
  const list = new AnalysisList(desk);
  await list.show(await analysesOf(desk.id));
  dialog("Analyses", ...news.map((text) => box("warning", text)), list.element);
}

class AnalysisList {
  element = box("tools analyses");
  /** @type {string[]} The tasks for which an annotation counts that she may not set aside. */
  #reserved = [];

  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
    this.path = `${scorePath(desk.id)}/analyses`;
  }

  /** @param {Analysis[]} analyses */
  async show(analyses) {
    // Of the model's and the notation's many tasks, only those matter that are printed or have a rival.
    const all = analyses
      .filter(({ source }) => source !== "correction")
      .flatMap(({ labels }) => Object.keys(labels));
    const contested = new Set([
      ...PRINTED,
      ...all.filter((task, index) => all.indexOf(task) < index),
    ]);
    const others = analyses.filter(({ source, owner }) => source === "annotation" && !mayRemove(this.desk.caller, owner));
    this.#reserved = others.flatMap(({ preferred }) => preferred);
    const cards = analyses.flatMap((analysis) => {
      const isPeoples = ["annotation", "correction"].includes(analysis.source);
      const tasks = Object.keys(analysis.labels).filter((task) => isPeoples || contested.has(task));
      return tasks.length ? [this.#card(analysis, tasks)] : [];
    });
    const parts = [
      ...(cards.length ? cards : [faint("The score has no analysis yet.")]),
      await formerList(this.desk.id),
    ];
    keepingFocus(this.element, () => this.element.replaceChildren(...parts));
  }

  /** @type {(analysis: Analysis, tasks: string[]) => HTMLElement} */
  #card(analysis, tasks) {
    const { name, source, file, preferred, fits, first_measure, last_measure } = analysis;
    const counting = tasks.filter((task) => preferred.includes(task));
    const part = first_measure && last_measure && `${measuresName(first_measure, last_measure)} only`;
    let standing = counting.length ? `Counts for ${listed(counting.map(taskName))}.` : "Does not count.";
    if (source === "correction") standing = "Counts, on top of the preferred analysis.";
    const actions = box("row");
    if (this.desk.editable) {
      const open = tasks.filter((task) => !counting.includes(task));
      if (source !== "correction") actions.append(...this.#preferring(name, open));
      if (["annotation", "correction"].includes(source) && mayRemove(this.desk.caller, analysis.owner))
        actions.append(button("Remove…", () => this.#confirmRemoval(name), "quiet"));
    }
    return element(
      "article",
      { className: counting.length ? "card tools counting" : "card tools", ariaLabel: name },
      element("h3", {}, TITLES[source] ?? capitalized(name)),
      faint([analysis.author && file, extentOf(analysis, tasks), part].filter(Boolean).join(" · ")),
      element("p", {}, standing, fits ? "" : " It does not fit the notes."),
      actions,
    );
  }

  /**
   * @param {string} name
   * @param {string[]} tasks Those for which it does not count yet.
   */
  #preferring(name, tasks) {
    /** @type {(text: string, task?: string, className?: string) => HTMLElement} */
    const prefer = (text, task, className) =>
      button(text, () => this.#send("prefer", { name, task }), className);
    const free = tasks.filter((task) => !this.#reserved.includes(task));
    if (tasks.length < 2 || free.length < tasks.length) return free.map((task) => prefer(`Prefer its ${taskName(task)}`, task));
    return [prefer("Prefer"), ...tasks.map((task) => prefer(`Only its ${taskName(task)}`, task, "quiet"))];
  }

  /**
   * What would be lost is counted anew, since somebody may have added to it.
   * @param {string} name
   * @param {HTMLElement[]} refusal Of the last try.
   */
  async #confirmRemoval(name, ...refusal) {
    const analyses = await analysesOf(this.desk.id);
    const doomed = analyses.find((analysis) => analysis.name === name);
    await this.show(analyses);
    if (!doomed) return;
    const remove = async () => {
      try {
        await this.#send("remove", { name, seen: doomed.fingerprint });
      } catch (error) {
        if (/** @type {any} */ (error).status !== 409) throw error;
        asking.close();
        return this.#confirmRemoval(name, errorBox(error));
      }
      asking.close();
    };
    const tasks = listed(doomed.preferred.map(taskName));
    const effect = tasks ? `The ${tasks} on this page, in search and in statistics change with it.` : "";
    const asking = dialog(
      "Remove this analysis?",
      ...refusal,
      element(
        "p",
        {},
        `${capitalized(name)}${doomed.file ? `, from ${doomed.file}` : ""}: ${extentOf(doomed)} will be lost.`,
      ),
      faint(`${effect} This cannot be undone. Cited links go on showing what they cited.`),
      box(
        "row",
        button("Remove", remove, "primary"),
        button("Keep it", () => asking.close()),
      ),
    );
  }

  /** @type {(action: "prefer" | "remove", choice: {name: string, task?: string, seen?: string}) => Promise<void>} */
  async #send(action, choice) {
    const analyses = await post(`${this.path}/${action}`, choice);
    this.desk.saver.changed();
    await this.show(analyses);
  }
}
