/** What the person at the page may do, so that a view need not offer what the server would refuse. */

import { choicesAt } from "./answers.js";

/** @typedef {{name: string | null, is_admin: boolean, may_edit: boolean}} Caller As `/me` tells. */

/**
 * While the server does not say, everything is offered. It still judges each request.
 * @returns {Promise<Caller>}
 */
export const fetchCaller = () => choicesAt("/me", { name: null, is_admin: true, may_edit: true });
