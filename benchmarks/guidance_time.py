"""How long a guiding correction takes through the API, beside one that does not guide.

    python benchmarks/guidance_time.py URL --corpus sonatas

Needs a running platform that holds the corpus, analysed and without annotations. Each request
names one harmony of a score in another key. A guiding one has ended when its job is done, and the
next follows without a pause. All are undone at the end.
"""

import argparse
import time
from collections import defaultdict

import httpx
import numpy as np

from scoregraph.client import Client

Json = dict[str, object]

_CHANGES = 13
"""Per score, evenly spread over it."""


def in_another_key(harmony: Json) -> Json:
    """A correction of a harmony of the score's document."""
    key = "G" if harmony["key"] == "D" else "D"
    return {"task": "harmony", "onset": harmony["onset"], "numeral": "I", "key": key}


def timed_correction(api: httpx.Client, score_id: str, change: Json) -> tuple[str, float]:
    """The correction's id, and the seconds until it and its follow-ups are stored."""
    started = time.perf_counter()
    answer = api.post(f"/scores/{score_id}/corrections", json=change).raise_for_status().json()
    while answer["job_id"] and (job := api.get(f"/jobs/{answer['job_id']}").json()):
        if job["state"] == "failed":
            raise SystemExit(f"The job has failed: {job}")
        if job["state"] == "done":
            break
        time.sleep(0.02)
    return answer["id"], time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url")
    parser.add_argument("--corpus", default="sonatas")
    options = parser.parse_args()
    scores = Client(options.url).scores(corpus=options.corpus)
    times = defaultdict(list)
    with httpx.Client(base_url=f"{options.url}/api/v1", timeout=60, trust_env=False) as api:
        for score_id in scores.id:
            document = api.get(f"/scores/{score_id}", params={"task": "harmony"}).json()
            harmonies = document["analyses"][0]["items"]
            places = np.linspace(0, len(harmonies) - 1, _CHANGES).astype(int)
            for name, guide in (("plain", False), ("guiding", True)):
                changes = [in_another_key(harmonies[place]) | {"guide": guide} for place in places]
                made = [timed_correction(api, score_id, change) for change in changes]
                times[name] += [seconds for _, seconds in made]
                for correction, _ in reversed(made):
                    api.delete(f"/scores/{score_id}/corrections/{correction}").raise_for_status()
    print(f"{len(scores)} scores of {scores.notes.min():,} to {scores.notes.max():,} notes")
    for name, own in times.items():
        median, high = np.percentile(own, [50, 95])
        print(f"{len(own)} {name}: median {median:.2f} s, 95th percentile {high:.2f} s")


if __name__ == "__main__":
    main()
