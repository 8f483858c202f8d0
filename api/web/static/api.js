/** The web API, as the page uses it. */

export class TokenNeeded extends Error {}

/** After so long without an answer, the server is asked whether it is alive. It has twice as long to say so. */
const SILENCE_MILLISECONDS = 6000;

/**
 * A slow answer is waited for as long as the server shows that it is alive.
 * @type {(url: string, options: RequestInit) => Promise<Response>}
 */
async function fetchUnlessSilent(url, options) {
  const silence = new AbortController();
  const probe = () =>
    fetch("/healthz", { cache: "no-store", signal: AbortSignal.timeout(2 * SILENCE_MILLISECONDS) }).catch(() => isWaiting && silence.abort());
  const timer = setInterval(probe, SILENCE_MILLISECONDS);
  let isWaiting = true;
  try {
    return await fetch(url, { ...options, signal: silence.signal });
  } catch {
    throw Object.assign(new Error("The server does not answer."), { status: 503 });
  } finally {
    isWaiting = false;
    clearInterval(timer);
  }
}

/** @param {string} token */
export function useToken(token) {
  sessionStorage.setItem("token", token);
}

/**
 * @param {string} method
 * @param {string} path
 * @param {object} [body] Form data, or what is to be sent as JSON.
 */
export async function request(method, path, body) {
  const token = sessionStorage.getItem("token");
  const headers = new Headers(token ? { Authorization: `Bearer ${token}` } : {});
  const plain = body === undefined || body instanceof FormData;
  if (!plain) headers.set("Content-Type", "application/json");
  const content = plain ? body : JSON.stringify(body);
  const response = await fetchUnlessSilent(`/api/v1${path}`, { method, headers, body: content });
  if (response.ok) return response;
  // A proxy's error is no JSON.
  const problem = await response.json().catch(() => ({ detail: `The server answers with the status ${response.status}.` }));
  if (response.status === 401) {
    // A token that was revoked would lock out even the account that needs none.
    if (sessionStorage.getItem("token") === token) sessionStorage.removeItem("token");
    dispatchEvent(new Event("tokenneeded"));
    throw new TokenNeeded(problem.detail);
  }
  throw Object.assign(new Error(problem.detail), { status: response.status, current: problem.current });
}

/**
 * What stands there now, if a change was refused since its author saw something else.
 * @param {any} error
 */
export const currentIn = (error) => (error.status === 409 && error.current) || undefined;

/**
 * Whether the same request may succeed later.
 * @param {any} error
 */
export const isPassing = (error) => error.status >= 500 || error.status === 429;

/**
 * @param {string} path
 * @param {Record<string, string> | string[][]} parameters
 */
export const get = async (path, parameters = {}) =>
  (await request("GET", `${path}?${new URLSearchParams(parameters)}`)).json();

/** @type {(path: string, body: object) => Promise<any>} */
export const post = async (path, body) => (await request("POST", path, body)).json();

/** @param {string} id */
export const scorePath = (id) => `/scores/${encodeURIComponent(id)}`;

/**
 * Wait until a job has ended. If it has failed, the error has the `job`.
 * @param {string} id
 * @param {(job: import("./types.js").Job) => void} report
 * @param {number} patience How many polls in a row may fail.
 * @returns {Promise<import("./types.js").Job>}
 */
export async function follow(id, report = () => {}, patience = 5) {
  for (let failures = 0; ; ) {
    const job = await get(`/jobs/${id}`).catch((error) => {
      if (!isPassing(error) || ++failures > patience) throw error;
    });
    if (job?.state === "failed") throw Object.assign(new Error(job.error), { job });
    if (job?.state === "done") return job;
    if (job) {
      failures = 0;
      report(job);
    }
    await new Promise((resolve) => setTimeout(resolve, job ? 300 : 1000));
  }
}

/**
 * @param {Response} response
 * @param {string} name
 */
export async function save(response, name) {
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  URL.revokeObjectURL(href);
}
