/** Following work that the server does in the background. */

import { isPassing } from "./api.js";

const PAUSE_MILLISECONDS = 3000;

/**
 * Update an element every few seconds, for as long as it is on the page. While the server is away it goes on trying.
 * @param {Element} shown
 * @param {() => Promise<boolean>} update It says whether more is to come.
 * @param {(error: unknown) => void} failed Gets an error that will not pass, which ends the polling.
 */
export async function poll(shown, update, failed) {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MILLISECONDS));
    try {
      if (!shown.isConnected || !(await update())) return;
    } catch (error) {
      if (!isPassing(error)) return failed(error);
    }
  }
}
