/** The queries that this browser keeps: those saved by name, and drafts. All its tabs share them. */

const NAME_LETTERS = 30;
const DRAFT = "query draft ";

/** @returns {Map<string, string>} Each query by its name. */
export const savedQueries = () =>
  new Map(Object.entries(JSON.parse(localStorage.getItem("queries") ?? "{}")));

/** @param {Map<string, string>} queries */
const store = (queries) => localStorage.setItem("queries", JSON.stringify(Object.fromEntries(queries)));

/**
 * The name of a query that has been given none.
 * @param {string} query
 */
export const openingOf = (query) => query.trim().replace(/\s+/g, " ").slice(0, NAME_LETTERS);

/**
 * Returns the name that it has got: one that another query has is given a number.
 * @type {(wanted: string, query: string) => string}
 */
export function saveQuery(wanted, query) {
  const queries = savedQueries();
  let name = wanted;
  for (let number = 2; queries.has(name) && queries.get(name) !== query; number++)
    name = `${wanted} (${number})`;
  store(queries.set(name, query));
  return name;
}

/** @param {string} name */
export function forgetQuery(name) {
  const queries = savedQueries();
  queries.delete(name);
  store(queries);
}

/** The texts that were typed and not saved, the latest first. */
export function queryDrafts() {
  const drafts = Object.entries(localStorage).filter(([key]) => key.startsWith(DRAFT));
  return drafts.sort((a, b) => Number(b[1]) - Number(a[1])).map(([key]) => key.slice(DRAFT.length));
}

/**
 * A draft is stored under its own text, so two tabs that work on one never overwrite each other.
 * @param {string} query
 */
export function keepQueryDraft(query) {
  if (query.trim()) localStorage.setItem(DRAFT + query, `${Date.now()}`);
}

/** @param {string} query */
export const forgetQueryDraft = (query) => localStorage.removeItem(DRAFT + query);
