/**
 * The shapes of what the web API returns.
 *
 * @typedef {object} Summary
 * @property {string} id
 * @property {string} title
 * @property {string | null} composer
 * @property {number | null} year
 * @property {string[]} corpora
 * @property {number} notes
 * @property {string[]} tasks
 * @property {string[]} tags
 * @property {string | null} replaces
 * @property {number} annotations
 * @property {number} corrections
 * @property {number} comments
 * @property {string[]} annotators
 * @property {string[]} correctors
 * @property {boolean} predicted
 * @property {string | null} idiom
 * @property {string | null} idiom_reason
 * @property {string | null} idiom_source
 *
 * @typedef {{onset: number, duration: number}} Span In quarters.
 *
 * @typedef {object} Comment
 * @property {string} id
 * @property {string} measure
 * @property {string} last_measure
 * @property {number} onset
 * @property {number} duration
 * @property {string} label
 * @property {string} text
 * @property {string} author
 * @property {string} created
 * @property {string} version
 *
 * @typedef {object} Cited What has become of the labels of a cited link.
 * @property {"nothing" | "sources" | "labels"} changed
 * @property {boolean} found
 * @property {number | null} as_of Asks for them as they were.
 * @property {string | null} until
 *
 * @typedef {object} Analysis One file's, one correcting person's, or the model's.
 * @property {string} name
 * @property {string} source
 * @property {string | null} author
 * @property {string | null} file
 * @property {Record<string, number>} labels
 * @property {string[]} preferred The tasks for which it counts.
 * @property {boolean} fits
 * @property {string | null} first_measure
 * @property {string | null} last_measure
 * @property {string} fingerprint
 * @property {string | null} owner Who may remove it, beside an admin.
 *
 * @typedef {object} Citation
 * @property {string} text
 * @property {string} bibtex
 * @property {string} url
 * @property {string[]} analyses
 * @property {string[]} credits
 * @property {string} fingerprint
 * @property {boolean} outdated
 *
 * @typedef {object} Item Of any task.
 * @property {number} onset
 * @property {number} duration
 * @property {string} [numeral]
 * @property {boolean} [six_four]
 * @property {string} [type]
 * @property {string} [goal] Of a modal cadence.
 * @property {string[]} [roles] Of a modal cadence or a pattern, for each of its `notes`.
 * @property {string[] | string} [figures] From the top down. While they are on their way, as typed.
 * @property {string[]} [held] The figures that only a line shows.
 * @property {string} [text] Of a chord symbol.
 * @property {string | null} [root]
 * @property {string} [quality]
 * @property {string | null} [bass]
 * @property {string} key
 * @property {string} [level]
 * @property {string} [label]
 * @property {string} from
 * @property {string} to
 * @property {string[]} [notes]
 * @property {string} source
 * @property {string} [author] Of a predicted chord, who has set its key.
 * @property {string | null} [model]
 * @property {number} [confidence]
 * @property {string} [changes]
 * @property {string} [function]
 * @property {string} [kind]
 * @property {string} [motif] Of an occurrence.
 * @property {string} [named_by] Who has named its motif.
 * @property {string} [detail]
 * @property {string | null} [pedal]
 * @property {{numeral: string, key: string} | null} [pivot]
 * @property {{numeral: string, key: string, confidence?: number}[]} [alternatives]
 *
 * @typedef {object} Layer
 * @property {string} task
 * @property {string} source
 * @property {string} [author]
 * @property {string | null} model
 * @property {{onset: number, duration: number}[]} [checked]
 * @property {{onset: number, author?: string}[]} [removals]
 * @property {boolean} preferred
 * @property {boolean} counts Whether it is preferred, or was until its edition was replaced.
 * @property {number} [from]
 * @property {number} [until] Where an annotation of a part of the piece ends.
 * @property {Span} [annotated] Of a mixed layer, what its annotation covers if that is not all.
 * @property {Item[]} items
 *
 * @typedef {object} Note
 * @property {string} id
 * @property {string} name
 * @property {number} onset
 * @property {number} duration
 * @property {number} midi
 * @property {string} part
 * @property {number} staff
 * @property {number} voice
 * @property {number} [onset_seconds] In a performance.
 * @property {number} [duration_seconds]
 *
 * @typedef {object} Score
 * @property {string} id
 * @property {string} title
 * @property {string} composer
 * @property {string} idiom
 * @property {{id: string, name: string}[]} parts
 * @property {Note[]} notes
 * @property {{number: string, onset: number, duration: number, time: string}[]} measures
 * @property {number[]} order The positions of the measures, as they are played.
 * @property {Span[]} course As it is played, with each repeat once.
 * @property {Layer[]} analyses
 * @property {string[]} warnings
 *
 * @typedef {object} Notation
 * @property {number} page
 * @property {number} pages
 * @property {number[]} starts
 * @property {number} state Of the labels that are drawn.
 * @property {string} svg
 * @property {Record<string, [string, string][]>} relations
 *
 * @typedef {object} Job
 * @property {string} state
 * @property {number} progress
 * @property {string | null} score_id
 * @property {string[]} score_ids
 * @property {string | null} error
 * @property {string[]} warnings
 * @property {any} result
 *
 * @typedef {object} Explanation
 * @property {{id: string}[]} notes
 * @property {{type: string, from: string, to: string}[]} relations
 * @property {Item} item
 * @property {{name: string, importance: number}[]} reasons
 * @property {number} fidelity_plus
 * @property {number} fidelity_minus
 *
 * @typedef {object} Match
 * @property {string} score_id
 * @property {string} title
 * @property {string | null} composer
 * @property {string} measure
 * @property {string} last_measure
 * @property {number} onset
 * @property {number} duration
 * @property {string[]} notes
 * @property {string[]} numerals
 * @property {string | null} key
 * @property {number | null} similarity
 * @property {number | null} confidence
 * @property {string | null} clock In a performance, from when to when.
 * @property {string | null} kind
 * @property {string} detail
 * @property {string | null} voice
 * @property {string | null} lyrics
 * @property {string | null} cadence
 * @property {string | null} figures
 * @property {string | null} symbols
 * @property {string | null} goal
 * @property {string | null} cantizans
 * @property {string | null} tenorizans
 * @property {string | null} bassizans
 * @property {string | null} set_class
 * @property {string | null} motif
 * @property {string[]} variation
 * @property {number | null} transposition
 * @property {string | null} section
 * @property {number | null} degree
 * @property {(Span & {measure: string, last_measure: string})[]} stretches Only of a match across a jump.
 * @property {{task: string, source: string, confidence: number | null}[]} sources
 *
 * @typedef {{columns: string[], rows: any[][], truncated?: boolean}} Table
 * @typedef {Node | string} Child
 */

export {};
