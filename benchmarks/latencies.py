"""The requests that the benchmarks of growth make, and how long their answers take."""

import random
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import httpx
import numpy as np

REQUESTS = 100
"""Of each kind. A percentile is given only of so many answers, or more."""
KINDS = ("library", "notation", "cypher", "search")
"""What clients ask all the time."""
PATHS = {
    "library": ("/scores", "/facets", "/collections"),
    "notation": ("/scores/{id}/notation",),
    "filter by a word": ("/scores?q=sonata",),
    "filter by years": ("/scores?year_from=1750&year_to=1850",),
    "stale layers": ("/backlog",),
}
"""Where the page waits for several, they are asked one after the other, and timed as one."""
CADENCES = """
MATCH (c:Cadence {score_id: $id, preferred: true}) RETURN c.type, c.measure ORDER BY c.onset
"""


def connect(url: str) -> httpx.Client:
    """A patient client of the API at this address."""
    return httpx.Client(base_url=f"{url}/api/v1", timeout=600, trust_env=False)


def ask(http: httpx.Client, score_id: str, kind: str) -> float | None:
    """The seconds until the answer, or None if the request is refused as too many."""
    started = time.perf_counter()
    if kind == "cypher":
        responses = [http.post("/cypher", json={"query": CADENCES, "parameters": {"id": score_id}})]
    elif kind == "search":
        responses = [http.post("/search", json={"melody": "C4 D4 E4 G4 F4"})]
    else:
        responses = [http.get(path.format(id=score_id)) for path in PATHS[kind]]
    for response in responses:
        if response.status_code == 429:
            return None
        response.raise_for_status()
    return time.perf_counter() - started


def summary(seconds: Sequence[float | None]) -> str:
    """How many were answered and refused, and the median and 95th percentile of the answers."""
    times = [x for x in seconds if x is not None]
    line = f"{len(times)} answered, {len(seconds) - len(times)} refused"
    if len(times) >= REQUESTS:
        median, high = 1000 * np.percentile(times, [50, 95])
        line += f"; median {median:,.0f} ms, 95% {high:,.0f} ms"
    return line


def print_latencies(url: str, ids: Sequence[str], clients: int, requests: int) -> None:
    """The clients ask without a pause, `requests` times for each kind in all."""
    dice, kinds = random.Random(clients), list(KINDS * requests)
    dice.shuffle(kinds)
    with connect(url) as http:
        ask(http, "", "search")
        with ThreadPoolExecutor(clients) as pool:
            seconds = list(pool.map(partial(ask, http), dice.choices(ids, k=len(kinds)), kinds))
    for kind in KINDS:
        own = [x for asked, x in zip(kinds, seconds, strict=True) if asked == kind]
        print(f"{clients} clients, {kind}: {summary(own)}", flush=True)
