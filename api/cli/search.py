"""`search`, `patterns` and `statistics`."""

import sys
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import quote

import typer

from api.cli.console import (
    CsvFlag,
    JsonFlag,
    print_json,
    print_records,
    print_table,
    remark,
    remark_some,
    say,
)
from api.cli.options import OfCorpus, OfIdiom, OfTag, checked, refuse_json_with_csv
from api.cli.session import connected
from scoregraph.errors import InputError
from scoregraph.label_sources import sources_in_words

if TYPE_CHECKING:
    from graphstore.search.query import Match, Query, Results
    from graphstore.statistics.counting import Request
    from graphstore.statistics.tables import Table

Composer = Annotated[str | None, typer.Option(help="Any part of the name.")]
ScoreId = Annotated[str | None, typer.Option(help="Only this score.")]
Year = Annotated[int | None, typer.Option(help="Of composition.")]
Source = Annotated[str | None, typer.Option(help="preferred, annotation or model.")]
Confidence = Annotated[float | None, typer.Option(help="Leave out less certain labels.")]
SixFourApart = Annotated[bool, typer.Option(help="The cadential six-four is a chord of its own.")]
Mode = Annotated[str | None, typer.Option(help="major, minor, or a mode such as Dorian.")]
Final = Annotated[str | None, typer.Option(help="Of modal pieces, such as G.")]
System = Annotated[str | None, typer.Option(help="Of modal pieces: durus or mollis.")]
Cleffing = Annotated[str | None, typer.Option(help='Of modal pieces, such as "C1 C3 C4 F4".')]
Role = Annotated[str | None, typer.Option(help="The voice with this role: a name, or a number.")]
Key = Annotated[str | None, typer.Option(help="In which it starts: Eb, or f# for F# minor.")]
Section = Annotated[
    str | None, typer.Option(help="exposition, development, recapitulation or coda.")
]
Motif = Annotated[str | None, typer.Option(help="Its name within a score, such as a; or any.")]
MotifRank = Annotated[int | None, typer.Option(help="5 takes each score's first five motifs.")]
Variation = Annotated[str | None, typer.Option(help="Such as inverted, or unchanged.")]

_SHOWN_ROWS = 10


def search(
    melody: Annotated[str | None, typer.Option(help='Such as "C4 D4 E4" or "C4:1 D4:1/2".')] = None,
    progression: Annotated[str | None, typer.Option(help='Such as "ii6 V* I".')] = None,
    sonority: Annotated[str | None, typer.Option(help='Such as "C E G Bb" or "0 4 7".')] = None,
    like: Annotated[str | None, typer.Option(help="Similar harmony: SCORE_ID:MEASURE.")] = None,
    find: Annotated[
        str | None,
        typer.Option(help='Notes of a score: ID:12-13 (measures), ID:n3,n5,n8 or "ID:motif a".'),
    ] = None,
    min_similarity: Annotated[float | None, typer.Option(help="Of those finds, up to 1.")] = None,
    thorough: Annotated[bool, typer.Option(help="Compare them with every score. Slow.")] = False,
    motif: Motif = None,
    motif_rank: MotifRank = None,
    variation: Variation = None,
    key: Key = None,
    match: Annotated[
        str | None, typer.Option(help="transposed, exact, diatonic, contour or inversion.")
    ] = None,
    along: Annotated[str | None, typer.Option(help="voices, lines, top or bottom.")] = None,
    rhythm: bool = True,
    any_tempo: bool = True,
    pitch_tolerance: Annotated[int, typer.Option(help="Semitones per interval.")] = 0,
    duration_tolerance: Annotated[float, typer.Option(help="0.5 allows half more.")] = 0,
    inversions: bool = True,
    mode: Mode = None,
    cadence: Annotated[
        str | None, typer.Option(help="Such as PAC or phrygian, or any, or modal.")
    ] = None,
    bass_degrees: Annotated[str | None, typer.Option(help='Such as "4 3 2 1".')] = None,
    melody_degrees: Annotated[str | None, typer.Option(help='Such as "6 5 4 3".')] = None,
    subset: Annotated[bool, typer.Option(help="More notes may sound than the sonority's.")] = False,
    same_bass: Annotated[bool, typer.Option(help="Its first note is the lowest.")] = False,
    corpus: OfCorpus = None,
    composer: Composer = None,
    year_from: Year = None,
    year_to: Year = None,
    source: Source = None,
    min_confidence: Confidence = None,
    offset: int = 0,
    limit: Annotated[
        int | None, typer.Option(help="By default 50, and all as JSON or CSV.")
    ] = None,
    show_cypher: Annotated[bool, typer.Option("--cypher", help="Print only the Cypher.")] = False,
    as_json: JsonFlag = False,
    as_csv: CsvFlag = False,
    root_motion: Annotated[str | None, typer.Option(help='Such as "-5 -5 +2".')] = None,
    pattern: Annotated[str | None, typer.Option(help="A kind of `scoregraph patterns`.")] = None,
    detail: Annotated[str | None, typer.Option(help='Of the pattern: 4-3, or "" for none.')] = None,
    lyrics: Annotated[str | None, typer.Option(help='Whole words, such as "mein Herz".')] = None,
    section: Section = None,
    tag: OfTag = None,
    score_id: ScoreId = None,
    six_four_apart: SixFourApart = False,
    each_piece_once: Annotated[
        bool, typer.Option(help="Leave out further encodings of a piece, as statistics do.")
    ] = False,
    fold_repeats: Annotated[
        bool, typer.Option(help="List a match once where a repeat is written out.")
    ] = True,
    figures: Annotated[str | None, typer.Option(help='Such as "7-6" or "6/5 5/3".')] = None,
    bass_motion: Annotated[
        str | None, typer.Option(help='Under them: falling, rising, held, or steps as "+4 -5".')
    ] = None,
    symbols: Annotated[str | None, typer.Option(help='Such as "Dm7 G7 C", in any key.')] = None,
    extensions: Annotated[bool, typer.Option(help="G7 also finds G9, and C finds C6.")] = True,
    pitch_set: Annotated[str | None, typer.Option(help='Such as 3-3, 014 or "C Db E".')] = None,
    melodic: Annotated[bool, typer.Option(help="The set's notes follow each other.")] = False,
    goal: Annotated[str | None, typer.Option(help="Of a modal cadence, such as Bb.")] = None,
    degree: Annotated[int | None, typer.Option(help="Of its goal. 1 is the final.")] = None,
    cantizans: Role = None,
    tenorizans: Role = None,
    bassizans: Role = None,
    idiom: OfIdiom = None,
    final: Final = None,
    system: System = None,
    cleffing: Cleffing = None,
) -> None:
    """Find notes, motifs, chords, figures, cadences, sets, patterns, words or similar passages."""
    given = dict(locals())
    from graphstore.search.query import Query
    from graphstore.search.run import match_table
    from scoregraph.tables import csv_lines

    refuse_json_with_csv(as_json, as_csv)
    if like:
        given["like"] = dict(zip(("score_id", "measure"), like.split(":", 1), strict=False))
    query = checked(Query, given)
    if limit is None and (as_json or as_csv) and not show_cypher:
        query = query.model_copy(update={"limit": None})
    results = _search(query)
    if show_cypher and not results.cypher:
        raise InputError("--cypher: no query in Cypher compares notes as --find does.")
    if show_cypher:
        say(results.cypher)
    elif as_json:
        print_json(results)
    elif as_csv:
        sys.stdout.writelines(csv_lines(*match_table(results.matches)))
    else:
        _print_matches(results)


def _print_matches(results: "Results") -> None:
    if sought := results.sought:
        place = f"{sought.title}, measure {sought.measure}"
        remark(f"Sought: {' '.join(sought.pitches)}, from {place}. {sought.remark}".strip())
    has_sections = any(match.section for match in results.matches)
    rows = [_row(match, has_sections=has_sections) for match in results.matches]
    where = ["measure", "section", "key"] if has_sections else ["measure", "key"]
    print_table(["score", "composer", "title", *where, "match", "sources"], rows)
    rest = " --csv and --json give all." if len(rows) < results.total else ""
    remark(f"Matches: {results.total:,}, of which {len(rows):,} are shown.{rest}")
    if results.total:
        remark(f"Pieces with matches: {results.pieces_with_matches:,}.")
    for name, counts in (("Sections", results.by_section), ("Keys", results.by_key)):
        if counts:
            remark(f"{name}: {', '.join(f'{x} {count:,}' for x, count in counts.items())}.")
    for sentence in results.remarks:
        remark(sentence)
    if results.in_further_encodings:
        remark(
            f"Matches in further encodings of the same pieces: {results.in_further_encodings:,}. "
            "--each-piece-once leaves them out."
        )
    if results.in_written_out_repeats:
        remark(
            f"Matches that a written-out repeat only restates: {results.in_written_out_repeats:,}. "
            "--no-fold-repeats lists them too."
        )
    _remark_unlabelled(results.without_labels, "searched")
    for kind in results.kinds:
        remark(f"{kind['name']}: {_trust(kind)}")


def _row(match: "Match", *, has_sections: bool) -> list[str | None]:
    measure = match.clock or match.stretches_in_words or match.measure
    place = [match.score_id, match.composer, match.title, measure]
    section = [match.section] if has_sections else []
    sources = sources_in_words([vars(entry) for entry in match.sources])
    return [*place, *section, match.key, _found(match), sources]


def _remark_unlabelled(pieces: int, verb: str) -> None:
    if pieces:
        remark(f"Pieces that have no such labels, and are not {verb}: {pieces:,}.")


def _search(query: "Query") -> "Results":
    from api.cli.shortcut import ask_server
    from graphstore.search.index import SearchIndex
    from graphstore.search.query import Results
    from workers.models.searching import search_library

    if results := ask_server(Results, "POST", "/search", json=query.model_dump()):
        return results
    with connected() as context:
        return search_library(context, SearchIndex(context.database).corpus(), query)


def _found(match: "Match") -> str:
    from scoregraph.model.analysis import CADENCE_ROLES

    if match.transposition is not None:
        return _occurrence(match)
    names = [match.kind, match.set_class, match.detail, match.figures, match.symbols, match.lyrics]
    names += [match.voice, f"{match.cadence} on {match.goal}" if match.goal else match.cadence]
    names.append(f"degree {match.degree}" if match.degree else None)
    names += [f"{role}: {x}" for role in CADENCE_ROLES if (x := getattr(match, role))]
    names.append(f"with motif {match.motif}" if match.motif else None)
    more = ["..."] if len(match.notes) > 8 else []
    notes = [] if match.goal or match.figures or match.symbols else match.notes[:8] + more
    return ", ".join(filter(None, [*names, " ".join(match.numerals or notes)]))


def _occurrence(match: "Match") -> str:
    """Such as `motif a, transposed +5, inverted, Violin`."""
    kinds = [f"{x} {match.transposition:+}" if x == "transposed" else x for x in match.variation]
    motif = f"motif {match.motif}" if match.motif else None
    if match.similarity is None:
        names = [motif, *(kinds or ["unchanged"])]
    else:
        names = [f"{match.similarity:.0%}", *(kinds or ["unchanged"]), motif and f"with {motif}"]
    return ", ".join(filter(None, [*names, match.voice]))


def _trust(kind: Mapping[str, Any]) -> str:
    if not kind["looked_for"]:
        return "the model does not look for it; only people add it"
    if kind["precision"] is None:
        return "a suggestion; its precision has not been measured"
    measured = f"{kind['precision']:.0%} of {kind['finds']:,} finds agree with {kind['against']}"
    return f"a suggestion; {measured}" if kind["suggestion"] else measured


def patterns(as_json: JsonFlag = False) -> None:
    """List the kinds of patterns, and how far each can be trusted."""
    from workers.models.searching import pattern_kinds

    with connected() as context:
        kinds = [asdict(kind) for kind in pattern_kinds(context)]
    rows = ((kind["family"], kind["name"], _trust(kind)) for kind in kinds)
    print_records(kinds, ("family", "kind", "precision"), rows, as_json=as_json)


def statistics(
    table: Annotated[
        str,
        typer.Argument(
            help="chords, transitions, cadences, approaches, modulations, key_plans, "
            "patterns, details, disagreements; figures, symbols, qualities; "
            "modal_cadences, goals, degrees, roles, ranges; sets, melodic_sets; "
            "motifs, variations, motif_keys, motif_degrees, motif_sections or motif_words."
        ),
    ],
    by: Annotated[
        str,
        typer.Option(
            help="composer, corpus, tag, decade, period, idiom, mode, final, system, cleffing "
            "or all."
        ),
    ] = "composer",
    n: Annotated[int, typer.Option(help="So many in a row, before an arrival, or in a set.")] = 1,
    top: Annotated[
        int | None, typer.Option(help="Rows per group: by default 10, and all as JSON or CSV.")
    ] = None,
    inversions: bool = True,
    corpus: OfCorpus = None,
    composer: Composer = None,
    year_from: Year = None,
    year_to: Year = None,
    source: Source = None,
    min_confidence: Confidence = None,
    as_json: JsonFlag = False,
    as_csv: CsvFlag = False,
    compare: Annotated[
        tuple[str, str] | None, typer.Option(help="Two of those groups, for their difference.")
    ] = None,
    pattern: Annotated[str | None, typer.Option(help="Only these kinds, or this family.")] = None,
    suggestions: Annotated[bool, typer.Option(help="Count doubtful kinds too.")] = False,
    tag: OfTag = None,
    score_id: ScoreId = None,
    six_four_apart: SixFourApart = False,
    match: Annotated[
        str | None, typer.Option(help="exact counts as written, diatonic without accidentals.")
    ] = None,
    extensions: Annotated[bool, typer.Option(help="Without them, G9 counts as G7.")] = True,
    cadence: Annotated[str | None, typer.Option(help="Only cadences of this kind.")] = None,
    idiom: OfIdiom = None,
    mode: Mode = None,
    final: Final = None,
    system: System = None,
    cleffing: Cleffing = None,
    key: Key = None,
    section: Section = None,
    motif: Motif = None,
    motif_rank: MotifRank = None,
    variation: Variation = None,
) -> None:
    """Count chords, figures, cadences, keys, patterns, motifs or sets, with 95% intervals."""
    given = dict(locals())
    from graphstore.statistics.counting import Request
    from scoregraph.tables import to_csv

    refuse_json_with_csv(as_json, as_csv)
    if top is None and not (as_json or as_csv):
        given["top"] = _SHOWN_ROWS
    found = _count(table, checked(Request, given), compare)
    if as_json:
        print_json([dict(zip(found.columns, row, strict=True)) for row in found.rows])
    elif as_csv:
        sys.stdout.write(to_csv(found.columns, found.rows))
    else:
        print_table(found.columns, found.rows)
    if not found.rows and compare:
        remark("The two groups have no labels of the same basis to compare.")
    elif not found.rows:
        remark("No score has the labels that this table needs.")
    elif len(found.rows) < found.total:
        remark(f"{len(found.rows):,} of {found.total:,} rows. --csv without --top gives all.")
    for sentence in found.remarks:
        remark(sentence)
    _remark_unlabelled(found.without_labels, "counted")
    remark_some(
        [
            f"{x.title} ({x.score_id}) is left out, since {x.counted_id} is the same piece."
            for x in found.left_out
        ]
    )


def _count(table: str, request: "Request", groups: tuple[str, str] | None) -> "Table":
    from api.cli.shortcut import ask_server
    from graphstore.search.index import SearchIndex
    from graphstore.statistics import tables
    from workers.models.searching import prepared

    path, options = f"/statistics/{quote(table, safe='')}", request.model_dump(exclude_none=True)
    if groups:
        path += "/comparison"
        options |= {"first": groups[0], "second": groups[1]}
    if found := ask_server(tables.Table, "GET", path, params=options):
        return found
    with connected() as context:
        searched = SearchIndex(context.database).corpus()
        request, trust = prepared(context, request)
    if groups:
        return tables.comparison(searched, table, request, groups, trust)
    return tables.statistics(searched, table, request, trust)
