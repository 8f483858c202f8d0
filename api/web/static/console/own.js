/** The lists of a person's saved queries and drafts, beside the console. */

import { box, button, element, keepingFocus } from "../dom.js";
import {
  forgetQuery,
  forgetQueryDraft,
  keepQueryDraft,
  queryDrafts,
  savedQueries,
  saveQuery,
} from "./queries.js";

const DRAFT_LETTERS = 120;

/**
 * @param {(title: string, query: string) => HTMLElement} link Opens a query.
 * @param {() => string} current The text in the editor, which is not listed as a draft.
 * @returns {{element: HTMLElement, update: (...news: import("../types.js").Child[]) => void}}
 */
export function ownQueries(link, current) {
  const lists = box("own");
  const status = element("p", { className: "faint", role: "status" });

  /** @type {(title: string, query: string, forget: () => void, bringBack: () => void) => HTMLElement} */
  const line = (title, query, forget, bringBack) => {
    const undo = () => {
      bringBack();
      update();
    };
    const remove = () => {
      forget();
      update(`Forgot “${title}”.`, button("Undo", undo, "quiet"));
    };
    return element("li", {}, link(title, query), button("Forget", remove, "quiet"));
  };

  /** @param {[string, string]} saved */
  const savedLine = ([name, query]) =>
    line(
      name,
      query,
      () => forgetQuery(name),
      () => saveQuery(name, query),
    );

  /** @param {string} query */
  const draftLine = (query) => {
    const title = query.length > DRAFT_LETTERS ? `${query.slice(0, DRAFT_LETTERS)}…` : query;
    return line(
      title,
      query,
      () => forgetQueryDraft(query),
      () => keepQueryDraft(query),
    );
  };

  const draw = () => {
    const saved = [...savedQueries()].map(savedLine);
    const drafts = queryDrafts()
      .filter((query) => query !== current())
      .map(draftLine);
    keepingFocus(lists, () =>
      lists.replaceChildren(...titled("Your queries", saved), ...titled("Drafts", drafts)),
    );
  };

  /** @param {import("../types.js").Child[]} news */
  const update = (...news) => {
    draw();
    status.replaceChildren(...news);
  };

  const followOtherTabs = () =>
    lists.isConnected ? draw() : removeEventListener("storage", followOtherTabs);
  addEventListener("storage", followOtherTabs);
  draw();
  return { element: box("", status, lists), update };
}

/** @type {(title: string, lines: HTMLElement[]) => HTMLElement[]} */
const titled = (title, lines) =>
  lines.length ? [element("h3", {}, title), element("ul", {}, ...lines)] : [];
