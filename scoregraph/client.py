"""A client for notebooks. It talks to the web API and returns pandas frames.

Times are quarters from the start of a score. A frame without rows still has its columns. In the
examples, `graph` is a `Client` and `score_id` the id of a stored score.
"""

import json
import time
import warnings
from collections.abc import Iterable, Mapping
from itertools import product
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

import httpx
import pandas as pd

from scoregraph.borrowing.places import PAIR_COLUMNS, TIE_COLUMNS, PlacedPair
from scoregraph.errors import (
    ConflictError,
    ForbiddenError,
    InputError,
    NotFoundError,
    ReadingWarning,
    ScoregraphError,
    UnavailableError,
    naming,
)
from scoregraph.figures.excerpt import Excerpt
from scoregraph.files import write_output
from scoregraph.frames import NOTE_COLUMNS, frame_of, item_frame, with_places
from scoregraph.label_sources import SOURCE_COLUMNS, with_source_columns
from scoregraph.limits import UNLIMITED
from scoregraph.model.motifs import MOTIF_COLUMNS
from scoregraph.prose.ties import asks_for_ties, ties_are_coming

_ERRORS: dict[int, type[ScoregraphError]] = {
    403: ForbiddenError,
    404: NotFoundError,
    409: ConflictError,
    422: InputError,
    503: UnavailableError,
}
_SCORE_COLUMNS = (
    "id", "title", "composer", "year", "corpora", "notes", "measures", "tasks", "tags", "replaces",
    "annotations", "corrections", "comments", "year_end", "catalogue", "work_id", "work_title",
    "movement", "publisher", "annotators", "correctors", "predicted", "idiom", "idiom_reason",
    "idiom_source", "mode",
)  # fmt: skip
_MATCH_COLUMNS = (
    "score_id", "title", "composer", "measure", "last_measure", "onset", "duration", "notes",
    "similarity", "numerals", "key", "confidence", "clock", "kind", "detail", "voice", "lyrics",
    "cadence", "goal", "degree", "cantizans", "tenorizans", "bassizans", "figures", "symbols",
    "set_class", "motif", "rank", "variation", "transposition", "section", "stretches",
    *SOURCE_COLUMNS,
)  # fmt: skip
_RELATIVE_COLUMNS = (
    "id", "title", "composer", "catalogue", "year", "weight", "strength", "pairs", "here", "there",
    "piece", "encodings", "corpora", "work_id", "work_title", "measures", "duration",
)  # fmt: skip
_PAGE = {"limit": 1000}
_ANALYSIS_COLUMNS = ("name", "source", "author", "file", "format", "labels", "preferred", "fits")


class Client:
    """The library of a running Scoregraph. `close`, or a `with` block, ends its connections."""

    def __init__(self, url: str = "http://127.0.0.1:8000", *, token: str | None = None) -> None:
        """`url` is what `scoregraph up` prints. Only the account that started it needs no token."""
        refusal = InputError(f"{url!r} is not an address such as http://127.0.0.1:8000.")
        if not url.lower().startswith(("http://", "https://")):
            raise refusal
        self._url = url.rstrip("/")
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        try:
            # httpx drops the token when a redirect leads to another host.
            self._http = httpx.Client(
                base_url=f"{self._url}/api/v1", headers=headers, timeout=120, follow_redirects=True
            )
        except httpx.InvalidURL:
            raise refusal from None

    def scores(
        self,
        *,
        q: str | None = None,
        corpus: str | None = None,
        composer: str | None = None,
        year_from: int | None = None,
        year_to: int | None = None,
        tag: str | None = None,
        work: str | None = None,
        idiom: str | None = None,
    ) -> pd.DataFrame:
        """A row per score. `q` has words of its title, composer or tags, and `work` is an id.

        >>> score_id in set(graph.scores(q="Beach").id)
        True
        """
        filters = {"q": q, "corpus": corpus, "composer": composer, "tag": tag, "work": work}
        music = {"year_from": year_from, "year_to": year_to, "idiom": idiom}
        items: list[dict[str, Any]] = []
        while page := self._get("/scores", **filters, **music, offset=len(items), **_PAGE)["items"]:
            items += page
        return frame_of(items, _SCORE_COLUMNS)

    def notes(self, score_id: str) -> pd.DataFrame:
        """A row per note, by onset and then from the lowest up.

        >>> graph.notes(score_id).name[0]
        'C3'
        """
        document = self._get(_score(score_id), task="")
        return with_places(frame_of(document["notes"], NOTE_COLUMNS), document["measures"])

    def labels(
        self, score_id: str, task: str, *, source: str | None = None, as_of: int | None = None
    ) -> pd.DataFrame:
        """A row per label that counts, with its `measure`, `beat`, `source`, `author` and `model`.

        With a `source`, the rows are the model's labels, the corrections, or those of an
        annotation: the one that counts, or else the last. `as_of` gives former labels.

        >>> graph.labels(score_id, "cadence", source="model")[["measure", "beat", "type"]]
          measure  beat type
        0       3   1.0  PAC
        """
        document = self._get(_score(score_id), task=task, as_of=as_of)
        layers = document["analyses"]
        found = [x for x in layers if (x["source"] == source if source else x["preferred"])]
        if not found:
            raise NotFoundError(f"The score has no {source or 'preferred'} layer for {task!r}.")
        layer = next((x for x in found if x.get("chosen")), found[-1])
        origin = {name: layer.get(name) for name in ("source", "author", "model")}
        labels = [origin | item for item in layer["items"]]
        frame = item_frame(task, [x for x in labels if source in (None, x["source"])], *origin)
        return with_places(frame, document["measures"])

    def motifs(self, score_id: str) -> pd.DataFrame:
        """A row per motif that counts, by rank. `labels(score_id, "motifs")` has the occurrences.

        >>> list(graph.motifs(score_id).columns[:4])
        ['motif', 'rank', 'occurrences', 'text']
        """
        layers = self._get(_score(score_id), task="motifs")["analyses"]
        counting = (x for x in layers if x.get("counts", x["preferred"]))
        return frame_of([motif for x in counting for motif in x["motifs"]], MOTIF_COLUMNS)

    def analyses(self, score_id: str) -> pd.DataFrame:
        """A row per analysis of a score, with its `name` and the tasks for which it is `preferred`.

        >>> "model" in graph.analyses(score_id).name.tolist()
        True
        """
        return frame_of(self._get(f"{_score(score_id)}/analyses"), _ANALYSIS_COLUMNS)

    def annotate(self, score_id: str, path: str | Path, *, author: str | None = None) -> None:
        """Attach an annotation file, or an export in which labels have been changed."""
        files, form = {"file": _named_content(path)}, {"author": author or ""}
        answer = self._send("POST", f"{_score(score_id)}/annotations", files=files, data=form)
        for text in answer["warnings"]:
            warnings.warn(text, ReadingWarning, stacklevel=2)

    def prefer(
        self,
        name: str,
        scores: str | Iterable[str] = (),
        *,
        corpus: str | None = None,
        task: str | None = None,
    ) -> pd.DataFrame:
        """Let an analysis count, in the scores with these ids or in a corpus.

        `name` is its name, author, file or format, or `model`. The rows are the scores that were
        skipped, with the `reason`, and `attrs` counts the `changed` and the `unchanged` ones.

        >>> graph.prefer("model", score_id).attrs
        {'changed': 0, 'unchanged': 1}
        """
        return self._choose("prefer", scores, {"name": name, "corpus": corpus, "task": task})

    def remove_analysis(
        self,
        name: str,
        scores: str | Iterable[str] = (),
        *,
        corpus: str | None = None,
        task: str | None = None,
    ) -> pd.DataFrame:
        """Remove an annotation or one person's corrections. The rest is as for `prefer`."""
        return self._choose("remove", scores, {"name": name, "corpus": corpus, "task": task})

    def _choose(
        self, action: str, scores: str | Iterable[str], choice: dict[str, str | None]
    ) -> pd.DataFrame:
        ids = [scores] if isinstance(scores, str) else list(scores)
        # A large corpus takes longer than any other request.
        answer = self._send(
            "POST", f"/analyses/{action}", json={"ids": ids, **choice}, timeout=None
        )
        skipped = answer.pop("skipped")
        if skipped and not answer["changed"] and not answer["unchanged"]:
            raise InputError(skipped[0]["reason"])
        frame = frame_of(skipped, ("score_id", "title", "reason"))
        frame.attrs.update(answer)
        return frame

    def cypher(self, query: str, **parameters: object) -> pd.DataFrame:
        """All rows of a read-only query.

        >>> graph.cypher("MATCH (n:Note {score_id: $id, id: 'n0'}) RETURN n.midi", id=score_id)
           n.midi
        0      48
        """
        if asks_for_ties(query) and (waiting := self._get("/backlog/ties")["waiting"]):
            warnings.warn(f"{ties_are_coming(waiting)} Call `wait_for_ties`.", stacklevel=2)
        asked = {"query": query, "parameters": parameters, "all_rows": True}
        answer = self._send("POST", "/cypher", json=asked)
        frame = pd.DataFrame(answer["rows"], columns=answer["columns"])
        frame.attrs["truncated"] = answer["truncated"]
        return frame

    def search(self, *, limit: int | None = None, **query: object) -> pd.DataFrame:
        """A row per match. Takes the fields of `POST /search`; `attrs` has `total` and `cypher`.

        `find="ID:12-13"` takes its notes from a stored score, and `motif="a"` finds occurrences.
        For those, `attrs` also has `by_key`, `by_section`, `complete` and `remarks`.

        >>> graph.search(melody="F5 E5 D5", match="exact", score_id=score_id).measure.tolist()
        ['1']
        """
        answer = self._send("POST", "/search", json=query | {"limit": limit})
        frame = frame_of([with_source_columns(x) for x in answer["matches"]], _MATCH_COLUMNS)
        counts = ("total", "in_further_encodings", "pieces_with_matches", "without_labels")
        of_motifs = ("by_key", "by_section", "sought", "complete", "remarks")
        names = (*counts, "in_written_out_repeats", *of_motifs, "cypher")
        frame.attrs.update({name: answer[name] for name in names})
        return frame

    def statistics(self, table: str, **options: str | float) -> pd.DataFrame:
        """A table of `GET /statistics/TABLE`, which takes the same options.

        `attrs` has the `total` of rows, the further encodings that are `left_out`, and the number
        of pieces `without_labels` of that kind.

        >>> graph.statistics("cadences", score_id=score_id, by="all")["count"].tolist()
        [1]
        """
        return _shares(self._get(f"/statistics/{quote(table, safe='')}", **options))

    def difference(
        self, table: str, first: str, second: str, **options: str | float
    ) -> pd.DataFrame:
        """Two groups' shares in a table of `statistics`, and their difference with its interval."""
        path = f"/statistics/{quote(table, safe='')}/comparison"
        return _shares(self._get(path, first=first, second=second, **options))

    def wait_for_ties(self) -> None:
        """Return when all scores have been compared for shared material, which follows an upload.

        >>> graph.wait_for_ties()
        """
        while self._get("/backlog/ties")["waiting"]:
            time.sleep(0.3)

    def relatives(self, score_id: str, *, wait: bool = True) -> pd.DataFrame:
        """A row per piece that shares material with a score, the strongest tie first.

        `here` and `there` are the strongest pair of passages, which `excerpt` draws. Without
        `wait`, `attrs` says how many scores are still `waiting` to be compared.

        >>> graph.relatives(score_id).attrs["waiting"]
        0
        """
        if wait:
            self.wait_for_ties()
        answer = self._get(f"{_score(score_id)}/relatives", limit=UNLIMITED)
        if later := answer["replaced_by"]:
            raise InputError(f"The score {score_id} has been replaced by {later}. Ask for that.")
        if answer["error"]:
            raise InputError(f"The score {score_id} could not be compared: {answer['error']}")
        for relative in answer["relatives"]:
            pair = relative.pop("strongest")
            relative |= {"here": pair["first"], "there": pair["second"]}
        frame = frame_of(answer["relatives"], _RELATIVE_COLUMNS)
        same_piece = [score["id"] for score in answer["same_piece"]]
        frame.attrs.update({"waiting": answer["waiting"], "same_piece": same_piece})
        return frame

    def shared(self, first: str, second: str) -> pd.DataFrame:
        """A row per pair of passages that any two scores share, the strongest first.

        `here` and `there` are the two passages, which `excerpt` draws. `attrs` has the `weight`
        and `strength` of it all, and whether the scores are `tied` or the `same_piece`.
        """
        answer = self._get(f"{_score(first)}/shared/{quote(second, safe='')}")
        rows = [PlacedPair.from_record(pair).row() for pair in answer["pairs"]]
        frame = pd.DataFrame(rows, columns=list(PAIR_COLUMNS))
        frame["here"] = [pair["first"] for pair in answer["pairs"]]
        frame["there"] = [pair["second"] for pair in answer["pairs"]]
        frame.attrs.update({x: answer[x] for x in ("weight", "strength", "tied", "same_piece")})
        return frame

    def network(self, *, wait: bool = True, **options: str | float) -> pd.DataFrame:
        """A row per tie in the library, the strongest first. The options are `GET /network`'s.

        They are the filters of `scores`, `min_weight`, `per_score` and `limit`. `attrs` has the
        `total_ties` and the `total_scores`, the `untied_scores`, and those still `waiting`.

        >>> graph.network(min_weight=1e9).attrs["total_ties"]
        0
        """
        if wait:
            self.wait_for_ties()
        answer = self._get("/network", **({"limit": UNLIMITED} | options))
        scores, ties = {score["id"]: score for score in answer.pop("scores")}, answer.pop("ties")
        for tie, side, name in product(ties, ("first", "second"), ("title", "composer")):
            tie[f"{side}_{name}"] = scores[tie[side]][name]
        frame = frame_of(ties, TIE_COLUMNS)
        frame.attrs.update(answer)
        return frame

    def excerpt(
        self,
        place: "Mapping[str, Any] | pd.Series[Any]",
        *,
        context: int = 0,
        labels: str = "preferred",
        width: int | None = None,
        as_of: int | None = None,
        harmony_as: str = "numerals",
        hide: str | Iterable[str] = (),
        motif: str | Iterable[str] = (),
    ) -> Excerpt:
        """Notation for a row with `score_id` and `onset`, and perhaps `duration`.

        The measures `first` and `last` may stand for the onset. The row's `notes` are coloured,
        and `context` adds measures before and after. `labels` is `preferred`, `model`, `both` or
        `none`, `width` is in 0.1 mm, and `as_of` gives former labels. `harmony_as` shows the
        harmonies as `symbols` or `figures`, and `hide` names tasks whose labels are left out.
        `motif` names motifs to colour, or is `all`. The `stretches` of a match across a jump are
        drawn one below the other.

        >>> graph.excerpt({"score_id": score_id, "onset": 4}).svg.startswith("<svg")
        True
        >>> graph.excerpt({"score_id": score_id, "first": 1}, labels="none").save("bare.svg")
        """
        names = ("onset", "duration") if "onset" in place else ("first", "last")
        asked = {name: place.get(name) for name in names}
        asked |= {"context": context, "labels": labels, "width": width, "as_of": as_of}
        hidden = hide if isinstance(hide, str) else ",".join(hide)
        asked |= {"harmony_as": harmony_as, "hide": hidden or None, "motif": _names(motif)}
        asked["lit"] = " ".join(map(str, place.get("notes", ())))
        path = f"{_score(place['score_id'])}/excerpt"
        stretches = place.get("stretches")
        if not isinstance(stretches, list) or len(stretches) < 2:
            return self._excerpt(path, asked)
        spans = ({"onset": x["onset"], "duration": x["duration"]} for x in stretches)
        return Excerpt.joined([self._excerpt(path, asked | span) for span in spans])

    def _excerpt(self, path: str, asked: Mapping[str, Any]) -> Excerpt:
        answer = self._get(path, **asked)
        if answer.get("measures_left_out"):
            answer = self._get(path, **asked, whole=True)
        return Excerpt(answer["svg"])

    def add(
        self,
        path: str | Path,
        *,
        corpus: str = "",
        analyze: bool = True,
        grid: int | None = None,
        replaces: str | None = None,
        analysis: str | Path | Iterable[str | Path] = (),
        idiom: str | None = None,
    ) -> str:
        """Upload a score, wait for its analyses, and return its id.

        `analysis` names files with people's analyses of it, `replaces` the score of which it is a
        new edition, and `grid` the note value that a performance is rounded to. `idiom`, such as
        `modal`, says which kind of music it is, where its notes are not to decide.

        >>> graph.add("cadence.musicxml") == score_id
        True
        """
        beside = [analysis] if isinstance(analysis, str | Path) else analysis
        files = [("file", _named_content(path)), *(("analysis", _named_content(x)) for x in beside)]
        form = _given(corpus=corpus, analyze=analyze, grid=grid, replaces=replaces, idiom=idiom)
        job_id = self._send("POST", "/scores", files=files, data=form)["job_id"]
        while (job := self._get(f"/jobs/{job_id}"))["state"] not in ("done", "failed"):
            time.sleep(0.3)
        if job["error"]:
            raise InputError(job["error"])
        for text in job["warnings"]:
            warnings.warn(f"{path}: {text}", ReadingWarning, stacklevel=2)
        return str(job["score_id"])

    def formats(self, score_id: str) -> pd.DataFrame:
        """A row per `format` that `download` can give, and whether it is `into_original`.

        >>> graph.formats(score_id).query("into_original").format.tolist()
        ['musicxml', 'mxl']
        """
        return frame_of(self._get(f"{_score(score_id)}/formats"), ("format", "into_original"))

    def download(
        self,
        score_id: str,
        path: str | Path,
        *,
        to: str | None = None,
        task: str | Iterable[str] | None = None,
        as_of: int | None = None,
        harmony_as: str = "numerals",
        motif: str | Iterable[str] = (),
        rebuilt: bool = False,
        unfold: bool = False,
        overwrite: bool = False,
    ) -> None:
        """Save a score with its labels, in the format that the ending names, or that `to` does.

        In the format of the score's own file, this is that file with the labels in it, unless
        `rebuilt` asks for the notes alone. A file that Scoregraph did not write, or that has been
        edited, needs `overwrite`. `task` chooses analyses, and `as_of` gives former labels.
        `harmony_as` writes the harmonies as `symbols` or `figures`, and `motif` names motifs to
        mark in notation or in dez, or is `all`. `unfold` writes the repeats and jumps out.

        >>> graph.download(score_id, "labelled.musicxml")
        """
        path = Path(path).expanduser()
        tasks = task if task is None or isinstance(task, str) else list(task)
        to = to or path.suffix.removeprefix(".")
        wanted = _given(format=to, task=tasks, as_of=as_of, harmony_as=harmony_as, rebuilt=rebuilt)
        wanted |= {"motif": _names(motif), "unfold": unfold}
        response = self._request("GET", _score(score_id), params=wanted)
        is_json = "json" in response.headers.get("Content-Type", "")
        if not response.is_success or not (is_json or "Content-Disposition" in response.headers):
            raise self._failure(response)
        write_output(path, response.content, overwrite=overwrite)
        for text in json.loads(response.headers.get("Scoregraph-Warnings", "[]")):
            warnings.warn(f"{path}: {text}", ReadingWarning, stacklevel=2)

    def close(self) -> None:
        """End the connections to the server."""
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _get(self, path: str, /, **parameters: object) -> Any:
        return self._send("GET", path, params=_given(**parameters))

    def _send(self, method: str, path: str, **content: Any) -> Any:
        response = self._request(method, path, **content)
        if response.is_success and "json" in response.headers.get("Content-Type", ""):
            return response.json()
        raise self._failure(response)

    def _request(self, method: str, path: str, **content: Any) -> httpx.Response:
        try:
            return self._http.request(method, path, **content)
        except httpx.RequestError as error:
            raise UnavailableError(f"Scoregraph does not answer at {self._url}: {error}") from None

    def _failure(self, response: httpx.Response) -> ScoregraphError:
        if "problem+json" in response.headers.get("Content-Type", ""):
            detail = response.json()["detail"]
        else:
            detail = f"{self._url} answers {response.status_code}, but not as Scoregraph does."
        return _ERRORS.get(response.status_code, ScoregraphError)(detail)


def _given(**fields: object) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value is not None}


def _named_content(path: str | Path) -> tuple[str, bytes]:
    with naming(path):
        return Path(path).name, Path(path).expanduser().read_bytes()


def _shares(answer: Mapping[str, Any]) -> pd.DataFrame:
    frame = pd.DataFrame(answer["rows"], columns=answer["columns"])
    told = ("total", "left_out", "without_labels", "remarks")
    frame.attrs.update({name: answer[name] for name in told})
    return frame


def _names(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _score(score_id: str) -> str:
    return f"/scores/{quote(score_id, safe='')}"
