/** The list of this tab's uploads, from their sending to their end. It outlasts a reload. */

import { refresh } from "../address.js";
import { failure } from "../answers.js";
import { TokenNeeded, follow, isPassing, post } from "../api.js";
import { box, button, element, errorBox, messageOf } from "../dom.js";
import { outcomeOf } from "./outcome.js";

/**
 * @typedef {object} Upload
 * @property {string} name
 * @property {string[]} analyses The names of the files that came with it.
 * @property {string} [job] Its id, once the server has the file.
 * @property {string} [error] Why it has failed. While there is a job, that is asked instead.
 * @property {boolean} [hasEnded]
 * @property {Record<string, string>} decided What she has answered to each offer of a replacement, by the new score's id.
 */

const ASK_AGAIN_MILLISECONDS = 2000;
/** Files that end together renew the view once. */
const REFRESH_MILLISECONDS = 500;

/** @type {Map<Upload, HTMLElement>} Each with its line. */
const lines = new Map();
const list = element("ul", { ariaLive: "polite" });
/** It outlives the view, which is built anew after each upload. */
export const uploads = box("uploads", list, button("Clear", clear, "quiet"));

/** One file is sent at a time, which leaves the page its other connections. */
let lastSent = Promise.resolve();
let isRefreshDue = false;

function keep() {
  sessionStorage.setItem("uploads", JSON.stringify([...lines.keys()]));
  uploads.hidden = !lines.size;
}

/** Take away the lines of the uploads that have ended. */
function clear() {
  for (const [upload, line] of lines) {
    if (!upload.hasEnded) continue;
    lines.delete(upload);
    line.remove();
  }
  keep();
}

/** @param {Upload} upload */
function addLine(upload) {
  const line = element("li");
  lines.set(upload, line);
  list.append(line);
  return line;
}

/** @type {(upload: Upload, line: HTMLElement) => HTMLProgressElement} */
function showProgress({ name }, line) {
  const bar = element("progress", { ariaLabel: name });
  line.replaceChildren(`${name} `, bar);
  return bar;
}

/** @type {(upload: Upload, line: HTMLElement, error: string, retry?: () => void) => void} */
function fail(upload, line, error, retry) {
  Object.assign(upload, { error, hasEnded: true });
  line.replaceChildren(retry ? failure(error, retry) : errorBox(error));
  keep();
}

/**
 * List a file that is not sent.
 * @type {(name: string, cause: string) => void}
 */
export function refuse(name, cause) {
  const upload = { name, analyses: [], decided: {} };
  fail(upload, addLine(upload), cause);
}

/** @type {(file: File, analyses: File[], corpus: string) => void} */
export function send(file, analyses, corpus) {
  /** @type {Upload} */
  const upload = { name: file.name, analyses: analyses.map(({ name }) => name), decided: {} };
  const line = addLine(upload);
  const body = new FormData();
  body.set("file", file);
  body.set("corpus", corpus);
  for (const analysis of analyses) body.append("analysis", analysis);
  const transfer = async () => {
    try {
      upload.job = (await post("/scores", body)).job_id;
      keep();
      watch(upload, line);
    } catch (error) {
      fail(
        upload,
        line,
        withName(file.name, error),
        isPassing(error) || error instanceof TokenNeeded ? queue : undefined,
      );
    }
  };
  const queue = () => {
    Object.assign(upload, { error: undefined, hasEnded: false });
    keep();
    showProgress(upload, line);
    lastSent = lastSent.then(transfer);
  };
  queue();
}

/** @type {(name: string, error: unknown) => string} */
const withName = (name, error) =>
  messageOf(error).startsWith(name) ? messageOf(error) : `${name}: ${messageOf(error)}`;

/**
 * Follow the job to its end. It goes on while the server cannot be reached, and so does the asking.
 * @type {(upload: Upload, line: HTMLElement) => Promise<void>}
 */
async function watch(upload, line) {
  const bar = showProgress(upload, line);
  const trouble = element("span", { className: "faint" });
  line.append(trouble);
  /** @param {import("../types.js").Job} job */
  const report = ({ progress }) => {
    if (progress) bar.value = progress;
    trouble.textContent = "";
  };
  for (;;) {
    try {
      const job = await follow(`${upload.job}`, report, 0).catch(
        (error) => error.job ?? Promise.reject(error),
      );
      if (!job.result) return fail(upload, line, withName(upload.name, job.error));
      line.replaceChildren(...(await outcomeOf(upload, job, keep)));
      break;
    } catch (error) {
      if (!isPassing(error))
        return fail(upload, line, withName(upload.name, error), () => watch(upload, line));
      trouble.textContent = ` ${messageOf(error)} The file has arrived, and the page keeps asking for it.`;
      await new Promise((resolve) => setTimeout(resolve, ASK_AGAIN_MILLISECONDS));
    }
  }
  if (!upload.hasEnded) refreshSoon();
  upload.hasEnded = true;
  keep();
}

function refreshSoon() {
  if (isRefreshDue) return;
  isRefreshDue = true;
  setTimeout(() => {
    isRefreshDue = false;
    // While the view is busy, she may be on her way to another one.
    if (uploads.closest("[aria-busy=true]")) refreshSoon();
    else if (uploads.isConnected) refresh();
  }, REFRESH_MILLISECONDS);
}

/** List the uploads from before the reload. */
function resume() {
  /** @type {Upload[]} */
  const before = JSON.parse(sessionStorage.getItem("uploads") ?? "[]");
  for (const upload of before) {
    const line = addLine(upload);
    const cutOff = `${upload.name} was still being sent when the page was left. If it is not in the list, add it again.`;
    if (upload.job) watch(upload, line);
    else fail(upload, line, upload.error ?? cutOff);
  }
  keep();
}

resume();
