"""The library's order follows every change, and its first page reads no more as it grows."""

from graphstore.schema import migrate
from graphstore.scores.catalog import list_scores
from tests.jobs import ingest
from tests.workers.test_catalogue import kern, stored
from workers.library.composers import (
    ComposerEdit,
    Merger,
    edit_composer,
    merge_composers,
)
from workers.library.editing import Amendment, amend
from workers.library.uploads import delete_score


def order(context, **filters):
    total, scores = list_scores(context.database, **filters)
    assert total == len(scores)
    return [score.id for score in scores]


def test_scores_go_by_composer_work_and_movement_also_after_a_migration(context):
    nameless = stored(context, "c", OTL="Air")
    longer = stored(context, "d", COM="Amy Beach", OTL="Suite française")
    tenth = stored(context, "e", COM="Amy Beach", OTL="Suite", OMV="10")
    second = stored(context, "f", COM="Amy Beach", OTL="Suite", OMV="2")
    bach = stored(context, "g", COM="Wilhelm Bach", OTL="Z" * 1000)
    expected = [bach, second, tenth, longer, nameless]
    assert order(context) == expected
    assert order(context, text="suite") == [second, tenth, longer]
    total, page = list_scores(context.database, offset=1, limit=2)
    assert (total, [score.id for score in page]) == (5, [second, tenth])

    # Earlier releases stored titles of any length.
    context.database.write(
        "MATCH (s:Score {id: $id}) SET s.title = $title", id=bach, title="Z" * 9000
    )
    context.database.write("MATCH (s:Score), (t:Store) REMOVE s.sort_key SET t.format = 4")
    migrate(context.database)
    assert order(context) == expected
    context.database.write("MATCH (s:Score), (t:Store) REMOVE s.filter_text SET t.format = 5")
    migrate(context.database)
    assert order(context, text="francais") == [longer]


def test_the_word_filter_follows_spellings_headers_and_tags(context):
    first = stored(context, "c", COM="Amy Beach", OTL="Air")
    second = stored(context, "d", COM="Amy Cheney", OTL="Ballade")
    merge_composers(context.database, Merger(names=["Amy Cheney"], into="Amy Beach"))
    assert order(context, text="cheney") == [first, second]

    edition = ingest(context, "new.krn", kern("f"), replaces=first).score_id
    amend(context.store, [edition], Amendment(add_tags=["seminar"]))
    assert order(context, text="seminar") == [edition]
    delete_score(context, edition)
    assert order(context, text="seminar") == [first]
    amend(context.store, [first], Amendment(remove_tags=["seminar"], catalogue=""))
    assert order(context, text="seminar") == []

    stored(context, "c", COM="Amy Beach", OTL="Air", SCT="B. 77")
    assert order(context, text="B. 77") == [first]


def test_the_order_follows_edits_of_scores_and_works(context):
    first = stored(context, "c", COM="Amy Beach", OTL="Sonata", OPS="34", OMV="1")
    second = stored(context, "d", COM="Amy Beach", OTL="Sonata", OPS="34", OMV="2")
    song = stored(context, "e", COM="Amy Beach", OTL="Twilight")
    assert order(context) == [first, second, song]
    amend(context.store, [first], Amendment(work_title="Violin sonata, op. 34"))
    assert order(context) == [song, first, second]
    amend(context.store, [first], Amendment(movement="3"))
    assert order(context) == [song, second, first]
    ingest(context, "e.krn", kern("e", COM="Amy Beach", OTL="Twilight"), title="Wind")
    assert order(context) == [second, first, song]

    edition = ingest(context, "new.krn", kern("f"), replaces=second).score_id
    assert order(context) == [edition, first, song]
    delete_score(context, edition)
    assert order(context) == [second, first, song]


def test_the_order_follows_composers_who_are_renamed_or_merged(context):
    beach = stored(context, "c", COM="Amy Beach", OTL="Ballade")
    hensel = stored(context, "d", COM="Fanny Hensel", OTL="Notturno")
    cheney = stored(context, "e", COM="Amy Cheney", OTL="Air")
    assert order(context) == [beach, cheney, hensel]
    merge_composers(context.database, Merger(names=["Amy Cheney"], into="Amy Beach"))
    assert order(context) == [cheney, beach, hensel]
    edit_composer(context.database, ComposerEdit(composer="Fanny Hensel", name="Fanny Bartholdy"))
    assert order(context) == [hensel, cheney, beach]


class Profiled:
    """A database that counts the records which its queries touch."""

    def __init__(self, database):
        self.database, self.hits = database, 0

    def read(self, query, **parameters):
        def work(tx):
            result = tx.run(f"PROFILE {query}", parameters)
            return result.data(), result.consume().profile

        found, plan = self.database.reading(work)
        steps = [plan]
        for step in steps:
            self.hits += step["dbHits"]
            steps += step.get("children", [])
        return found


def test_the_first_page_does_not_read_the_other_scores(context):
    context.database.write(
        "UNWIND range(1000, 1999) AS n CREATE (:Score {id: 's' + n, title: 't', sort_key: '' + n})"
    )
    database = Profiled(context.database)
    total, page = list_scores(database, limit=2)
    assert (total, [score.id for score in page]) == (1000, ["s1000", "s1001"])
    assert database.hits < 500
