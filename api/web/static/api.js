/** The web API, as the page uses it. */

/**
 * @typedef {object} Summary
 * @property {string} id
 * @property {string} title
 * @property {string | null} composer
 * @property {string[]} corpora
 * @property {number} notes
 * @property {string[]} tasks
 *
 * @typedef {object} Item A harmony or a cadence.
 * @property {number} onset
 * @property {number} [duration]
 * @property {string} [numeral]
 * @property {string} [type]
 * @property {string | null} key
 * @property {string[]} [notes]
 * @property {number} [confidence]
 * @property {{numeral: string, key: string, confidence: number}[]} [alternatives]
 *
 * @typedef {{task: string, source: string, preferred: boolean, items: Item[]}} Layer
 *
 * @typedef {object} Score
 * @property {string} id
 * @property {string} title
 * @property {string} composer
 * @property {{id: string, onset: number, duration: number}[]} notes
 * @property {unknown[]} measures
 * @property {Layer[]} analyses
 * @property {string[]} warnings
 *
 * @typedef {{state: string, score_id: string | null, error: string | null}} Job
 */

export class TokenNeeded extends Error {}

/** @param {string} token */
export function useToken(token) {
  sessionStorage.setItem("token", token);
}

/**
 * @param {string} path
 * @param {RequestInit} options
 */
async function request(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : undefined;
  const response = await fetch(`/api/v1${path}`, { ...options, headers });
  if (response.status === 401) throw new TokenNeeded("This server needs a token.");
  if (!response.ok) throw new Error((await response.json()).detail);
  return response;
}

/** @param {string} id */
const scorePath = (id) => `/scores/${encodeURIComponent(id)}`;

/**
 * @param {Record<string, string>} parameters
 * @returns {Promise<{total: number, items: Summary[]}>}
 */
export async function listScores(parameters) {
  return (await request(`/scores?${new URLSearchParams(parameters)}`)).json();
}

/** @type {(id: string) => Promise<Score>} */
export const getScore = async (id) => (await request(scorePath(id))).json();

/** @type {(id: string, format: string) => Promise<Blob>} */
export const getFile = async (id, format) =>
  (await request(`${scorePath(id)}?format=${format}`)).blob();

/**
 * @param {string} id
 * @param {Record<string, string>} parameters
 * @returns {Promise<{page: number, pages: number, svg: string}>}
 */
export async function getNotation(id, parameters) {
  return (await request(`${scorePath(id)}/notation?${new URLSearchParams(parameters)}`)).json();
}

/**
 * Upload a file and wait until its job has ended.
 * @param {File} file
 * @returns {Promise<Job>}
 */
export async function upload(file) {
  const body = new FormData();
  body.set("file", file);
  const { job_id } = await (await request("/scores", { method: "POST", body })).json();
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, 500));
    const job = await (await request(`/jobs/${job_id}`)).json();
    if (job.state === "done" || job.state === "failed") return job;
  }
}
