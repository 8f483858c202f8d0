"""A client for notebooks. It talks to the web API and returns pandas frames.

graph = Client()
matches = graph.search(progression="Ger ... V", composer="Mozart")
graph.excerpt(matches.iloc[0])
"""

import json
import re
import time
import urllib.error
import urllib.parse
import urllib.request
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from scoregraph.errors import InputError, NotFoundError, ScoregraphError, UnavailableError

_ERRORS = {404: NotFoundError, 422: InputError, 503: UnavailableError}


@dataclass(frozen=True)
class Excerpt:
    """Shows as notation where it is the value of a cell."""

    svg: str

    def _repr_svg_(self) -> str:
        return self.svg


class Client:
    def __init__(self, url: str = "http://127.0.0.1:8000", *, token: str | None = None) -> None:
        """`url` is what `scoregraph up` prints. A server that is not on loopback needs a token."""
        if urllib.parse.urlsplit(url).scheme not in ("http", "https"):
            raise InputError(f"{url!r} is not an address such as http://127.0.0.1:8000.")
        self._url, self._token = url.rstrip("/"), token

    def scores(self, **filters: str | int) -> pd.DataFrame:
        """The library, filtered by `q`, `corpus`, `composer`, `year_from` or `year_to`."""
        items: list[dict[str, Any]] = []
        while page := self._ask("/scores", filters | {"offset": len(items), "limit": 1000})[
            "items"
        ]:
            items += page
        return pd.DataFrame(items)

    def notes(self, score_id: str) -> pd.DataFrame:
        return pd.DataFrame(self._ask(_score(score_id), {"task": ""})["notes"])

    def labels(self, score_id: str, task: str, *, source: str | None = None) -> pd.DataFrame:
        """The items of a task's preferred layer, or of the last one from a source."""
        layers = self._ask(_score(score_id), {"task": task})["analyses"]
        found = [x for x in layers if (x["source"] == source if source else x["preferred"])]
        if not found:
            raise NotFoundError(f"The score has no {source or 'preferred'} layer for {task!r}.")
        return pd.DataFrame(found[-1]["items"]).assign(source=found[-1]["source"])

    def cypher(self, query: str, **parameters: object) -> pd.DataFrame:
        """`attrs["truncated"]` says whether the server cut the rows short."""
        answer = self._ask("/cypher", body={"query": query, "parameters": parameters})
        frame = pd.DataFrame(answer["rows"], columns=answer["columns"])
        frame.attrs["truncated"] = answer["truncated"]
        return frame

    def search(self, *, limit: int = 1000, **query: object) -> pd.DataFrame:
        """Takes the fields of `POST /search`. `attrs` has the `total` and the `cypher`."""
        answer = self._ask("/search", body=query | {"limit": limit})
        frame = pd.DataFrame(answer["matches"])
        frame.attrs.update(total=answer["total"], cypher=answer["cypher"])
        return frame

    def statistics(self, table: str, **options: str | float) -> pd.DataFrame:
        answer = self._ask(f"/statistics/{urllib.parse.quote(table, safe='')}", options)
        return pd.DataFrame(answer["rows"], columns=answer["columns"])

    def excerpt(self, place: "Mapping[str, Any] | pd.Series[Any]", *, context: int = 0) -> Excerpt:
        """Of a row with `score_id` and `onset`, and perhaps `duration` and `notes` to colour."""
        span = {"onset": place["onset"], "duration": place.get("duration", 0), "context": context}
        svg: str = self._ask(f"{_score(place['score_id'])}/excerpt", span)["svg"]
        lit = set(place.get("notes", ()))
        red = ' fill="#d6321f" color="#d6321f"'
        return Excerpt(re.sub(r'<g id="(n\d+)(-t\d+)?"', lambda m: m[0] + red * (m[1] in lit), svg))

    def add(self, path: str | Path, *, corpus: str = "") -> str:
        """Upload a score, wait for its analyses, and return its id."""
        border, name = uuid.uuid4().hex, re.sub(r'["\\\r\n]', "_", Path(path).name)
        opening = f"--{border}\r\nContent-Disposition: form-data; name="
        head = f'{opening}"corpus"\r\n\r\n{corpus}\r\n{opening}"file"; filename="{name}"\r\n\r\n'
        data = head.encode() + Path(path).read_bytes() + f"\r\n--{border}--\r\n".encode()
        job_id = self._send("/scores", data, f"multipart/form-data; boundary={border}")["job_id"]
        while (job := self._ask(f"/jobs/{job_id}"))["state"] not in ("done", "failed"):
            time.sleep(0.3)
        if job["error"]:
            raise InputError(job["error"])
        return str(job["score_id"])

    def _ask(
        self, path: str, parameters: Mapping[str, object] | None = None, *, body: object = None
    ) -> Any:
        data = None if body is None else json.dumps(body).encode()
        return self._send(f"{path}?{urllib.parse.urlencode(parameters or {})}", data)

    def _send(self, path: str, data: bytes | None, kind: str = "application/json") -> Any:
        request = urllib.request.Request(f"{self._url}/api/v1{path}", data, {"Content-Type": kind})
        if self._token:
            request.add_unredirected_header("Authorization", f"Bearer {self._token}")
        try:
            with urllib.request.urlopen(request, timeout=120) as response:
                return json.load(response)
        except urllib.error.HTTPError as error:
            ours = "problem+json" in error.headers.get("Content-Type", "")
            detail = json.load(error)["detail"] if ours else f"{self._url} answers {error.code}."
            raise _ERRORS.get(error.code, ScoregraphError)(detail) from None
        except OSError as error:
            raise UnavailableError(f"Scoregraph does not answer at {self._url}: {error}") from None


def _score(score_id: str) -> str:
    return f"/scores/{urllib.parse.quote(score_id, safe='')}"
