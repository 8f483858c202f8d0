"""Choosing, changing and citing labels by route, alone and among people with tokens."""

from urllib.parse import parse_qsl

import pytest
from fastapi.testclient import TestClient

from api.tokens import TokenFile
from api.web.app import create_app
from ingest import SourceFile
from scoregraph.model.analysis import Analysis, Cadence
from scoregraph.theory.pitch import Key
from tests.jobs import drain, ingest
from tests.music import CADENCE, harmonies, musicxml, parse
from workers.labels import annotations

pytestmark = pytest.mark.usefixtures("shared_engraver")

FILE = musicxml(*CADENCE, title="Chorale")
MENDED = musicxml(CADENCE[0].replace("F5", "A5"), *CADENCE[1:], title="Chorale")
PIECE = parse(FILE).score
SCORE = f"/scores/{PIECE.id}"
READING = b"m1 C: I b2 IV b3 I b4 V\nm2 vi b2 ii6 b3 V\nm3 I"
OTHER_READING = READING.replace(b"ii6", b"IV")


def predictions(roots="CGC", version="v1"):
    chords = harmonies(
        PIECE, *((4, x, "major triad") for x in roots), source="model", model=version
    )
    end = 8 * PIECE.ticks_per_quarter
    arrival = Cadence(end, "PAC", Key.parse("C"), PIECE.notes_at(end), 0.47)
    return [chords, Analysis("cadence", "model", (arrival,), version)]


class Person:
    def __init__(self, client, token):
        self.client, self.headers = client, {"authorization": f"Bearer {token}"}

    def ask(self, method, path, status=None, **content):
        answer = self.client.request(method, f"/api/v1{path}", headers=self.headers, **content)
        assert answer.status_code == status if status else answer.is_success, answer.text
        return answer.json() if answer.content else None

    def post(self, path, status=None, **body):
        return self.ask("POST", path, status, json=body)

    def attach(self, name, data, **form):
        return self.ask("POST", f"{SCORE}/annotations", files={"file": (name, data)}, data=form)

    def labels(self, task="harmony", **parameters):
        layers = self.ask("GET", SCORE, params={"task": task, **parameters})["analyses"]
        (layer,) = (layer for layer in layers if layer["preferred"])
        whose = {name: layer[name] for name in ("source", "author") if name in layer}
        return [whose | item for item in layer["items"]]

    def counting(self):
        listed = self.ask("GET", f"{SCORE}/analyses")
        return {entry["name"]: entry["preferred"] for entry in listed}


@pytest.fixture
def people(context):
    """Ana and Ben are editors, and Eva is an admin."""
    ingest(context, "a.xml", FILE, corpus="mine")
    context.store.put(PIECE, predictions())
    tokens = TokenFile(context.settings.folder() / "tokens.json")
    roles = {"Ana": "editor", "Ben": "editor", "Eva": "admin"}
    with TestClient(create_app(context.settings), "http://localhost:8000") as client:
        yield [Person(client, tokens.create(name, role)) for name, role in roles.items()]


def test_a_students_file_neither_replaces_nor_displaces_her_analysis(people):
    ana, ben, eva = people
    assert ana.attach("analysis.txt", READING)["preferred"] == ["harmony"]
    answer = ben.attach("analysis.txt", b"Analyst: Ana\n" + OTHER_READING)
    assert (answer["name"], answer["preferred"]) == ("annotated by Ana (added by Ben)", [])
    assert "does not count for harmony" in answer["warnings"][-1]
    assert ben.attach("mine.txt", READING, author="Ana")["name"] == "annotated by Ben"
    assert {label["author"] for label in ana.labels()} == {"Ana"}
    ben.post(f"{SCORE}/analyses/prefer", 403, name="Ben")
    ben.post(f"{SCORE}/analyses/remove", 403, name="Ana")
    ana.post(f"{SCORE}/analyses/prefer", name="Ben")
    assert ana.counting()["annotated by Ben"] == ["harmony"]
    eva.post(f"{SCORE}/analyses/remove", name="Ben")
    assert list(ana.counting()) == ["annotated by Ana", "annotated by Ana (added by Ben)", "model"]


def test_a_format_or_the_model_is_preferred_in_a_whole_corpus(context, people):
    ana, _, eva = people
    ingest(context, "b.xml", musicxml("C4 D4", title="Other"), corpus="mine")
    label = b"<harmony><function>C.I</function><kind>none</kind></harmony><note>"
    labelled = musicxml("C4 E4", title="Labelled").replace(b"<note>", label, 1)
    ingest(context, "d.xml", labelled, corpus="mine")
    ana.attach("a.rntxt", READING)
    ana.attach("a.harmonies.tsv", b"mc\tmc_onset\tlabel\n1\t0\tC.I\n2\t1/2\tV\n3\t0\tI\n")
    ana.attach("a.cadences.tsv", b"quarterbeats\tcadence\n8\tPAC\n")
    assert {"name": "DCML", "scores": 2, "preferred": 1} in ana.post(
        "/analyses/list", corpus="mine"
    )
    outcome = ana.post("/analyses/prefer", name="dcml", corpus="mine")
    assert (outcome["changed"], [x["title"] for x in outcome["skipped"]]) == (1, ["Other"])
    assert [label["numeral"] for label in ana.labels()] == ["I", "V", "I"]
    eva.post("/analyses/prefer", name="model", ids=[PIECE.id])
    assert {label["source"] for label in ana.labels()} == {"model"}
    new = ingest(context, "c.xml", MENDED, replaces=PIECE.id).score_id
    listed = ana.ask("GET", f"/scores/{new}/analyses")
    assert [entry["name"] for entry in listed if entry["preferred"]] == ["model"]


def test_accepting_on_an_old_page_is_refused_and_shows_what_stands(people):
    ana, ben, _ = people
    old_page = ana.labels()
    ben.post(f"{SCORE}/corrections", task="harmony", onset=4, numeral="vi", seen=old_page)
    refusal = ana.post(f"{SCORE}/corrections", 409, task="harmony", onset=4, seen=old_page)
    assert "You saw C: V (predicted), and now there is C: vi (by Ben)" in refusal["detail"]
    ana.post(f"{SCORE}/checks", 409, task="harmony", first=1, last=2, seen=old_page)
    seen = {"harmony": old_page}
    ana.post(f"{SCORE}/comments", 409, first=2, last=2, text="Odd", labels_seen=seen)
    ana.post(f"{SCORE}/checks", task="harmony", first=1, last=1, seen=old_page)
    mine = {"task": "harmony", "onset": 4, "numeral": "V7"}
    ana.post(f"{SCORE}/corrections", 409, **mine, seen=old_page, rereading=True)
    ana.post(f"{SCORE}/corrections", **mine, seen=refusal["current"])
    assert [(x["numeral"], x["source"], x.get("author")) for x in ana.labels()] == [
        ("I", "correction", "Ana"),
        ("V7", "correction", "Ana"),
        ("I", "model", None),
    ]


def test_a_removed_cadence_is_not_brought_back_from_an_old_page(people):
    ana, ben, _ = people
    old_page = ana.labels("cadence")
    removal = ben.post(f"{SCORE}/corrections", task="cadence", onset=8, remove=True)
    ana.post(f"{SCORE}/corrections", 409, task="cadence", onset=8, type="PAC", seen=old_page)
    late = {"task": "cadence", "onset": 8, "type": "PAC", "rereading": True}
    ana.post(f"{SCORE}/corrections", 409, **late, seen=old_page)
    ana.ask("DELETE", f"{SCORE}/corrections/{removal['id']}", 403)


def test_only_its_author_rewords_a_comment_and_only_the_version_that_she_saw(people):
    ana, ben, eva = people
    comment = ana.post(f"{SCORE}/comments", text="First", author="Ben")
    path = f"{SCORE}/comments/{comment['id']}"
    assert comment["author"] == "Ana"
    for other in (ben, eva):
        other.ask("PUT", path, 403, json={"text": "Hers"})
    ben.ask("DELETE", path, 403)
    ana.ask("PUT", path, json={"text": "Second", "seen": comment["version"]})
    refusal = ana.ask("PUT", path, 409, json={"text": "Third", "seen": comment["version"]})
    assert refusal["current"]["text"] == "Second"
    eva.ask("DELETE", path, 409, params={"seen": comment["version"]})
    eva.ask("DELETE", path)


def test_a_cited_link_leads_to_the_labels_and_sources_that_were_cited(context, people):
    ana, ben, _ = people
    ana.post(f"{SCORE}/corrections", task="harmony", onset=6, numeral="V7")
    as_cited = ana.labels()
    citation = ana.ask("GET", f"{SCORE}/citation", params={"first": 2, "last": 3})
    assert citation["analyses"] == [
        "Roman numerals predicted by Scoregraph model v1, corrected by Ana",
        "Cadences predicted by Scoregraph model v1",
    ]
    link = dict(parse_qsl(citation["url"].partition("?")[2]))
    assert ana.ask("GET", f"{SCORE}/cited", params=link)["changed"] == "nothing"
    context.store.put(PIECE, predictions(version="v2"))
    assert ana.ask("GET", f"{SCORE}/cited", params=link)["changed"] == "sources"
    ben.attach("b.rntxt", READING)
    ana.post(f"{SCORE}/analyses/remove", name="set by Ana")
    found = ana.ask("GET", f"{SCORE}/cited", params=link)
    assert (found["changed"], found["found"]) == ("labels", True)
    assert ana.labels(as_of=found["as_of"]) == as_cited != ana.labels()
    assert len(ana.ask("GET", f"{SCORE}/former")) == 4


def test_a_section_that_is_added_after_citing_is_a_change(people):
    ana = people[0]
    link = dict(parse_qsl(ana.ask("GET", f"{SCORE}/citation")["url"].partition("?")[2]))
    ana.post(f"{SCORE}/corrections", task="form", onset=4, level="section", label="B")
    found = ana.ask("GET", f"{SCORE}/cited", params=link)
    assert (found["changed"], found["found"]) == ("labels", True)
    assert ana.ask("GET", f"{SCORE}/citation")["analyses"][-1] == "Form corrected by Ana"
    of_first_release = {"cited": link["cited"]}
    assert ana.ask("GET", f"{SCORE}/cited", params=of_first_release)["changed"] == "nothing"


def test_an_annotation_that_meets_a_replacement_goes_to_the_new_edition(context, monkeypatch):
    ingest(context, "a.xml", FILE)
    read, editions = annotations.read_annotations, []

    def replace_meanwhile(file, score):
        editions.append(ingest(context, "b.xml", MENDED, replaces=PIECE.id).score_id)
        return read(file, score)

    monkeypatch.setattr(annotations, "read_annotations", replace_meanwhile)
    annotations.annotate(context, PIECE.id, SourceFile("posted.rntxt", READING), None)
    for _ in range(2):
        ingest(context, "a.xml", FILE, companions={"a.rntxt": OTHER_READING})
    drain(context)
    layers = context.store.load_with_layers(editions[0])[1]
    assert [layer.file for layer in layers] == ["posted.rntxt", "a.rntxt"]


def exported(person):
    path = f"/api/v1{SCORE}?format=rntxt"
    return person.client.get(path, headers=person.headers).content


def test_an_edit_does_not_cover_a_later_correction_inside_its_chord(people):
    ana, ben, _ = people
    edited = exported(ben).replace(b"m2 V", b"m2 V6")
    ana.post(f"{SCORE}/corrections", task="harmony", onset=6, numeral="V7")
    assert "someone else has corrected" in ben.attach("b.rntxt", edited)["warnings"][-1]
    assert [label["numeral"] for label in ana.labels()] == ["I", "V", "V7", "I"]


def test_an_old_export_brings_back_no_withdrawn_work(context, people):
    ana = people[0]
    ana.attach("a.rntxt", READING)
    ana.post(f"{SCORE}/corrections", task="harmony", onset=8, numeral="I6")
    edited = exported(ana).replace(b"m2 vi", b"m2 IV6")
    for name in ("set by Ana", "annotated by Ana"):
        ana.post(f"{SCORE}/analyses/remove", name=name)
    annotations.annotate(context, PIECE.id, SourceFile("d.rntxt", edited), "Dora")
    assert list(ana.counting()) == ["set by Dora", "model"]


def test_a_citation_names_who_has_checked_and_not_who_came_before_or_after(people):
    ana, ben, _ = people
    key = {"task": "harmony", "onset": 0, "duration": 4, "key": "G", "keep_chords": True}
    ana.post(f"{SCORE}/corrections", **key)
    ben.post(f"{SCORE}/checks", task="harmony", first=1, last=1)
    ana.post(f"{SCORE}/corrections", task="harmony", onset=0, numeral="ii")
    cited = ana.ask("GET", f"{SCORE}/citation", params={"first": 1, "last": 1, "as_of": 3})
    assert cited["analyses"] == ["Roman numerals checked by Ben"]
