import pytest

from scoregraph.catalogue.composers import Composer, composer_of, identify, may_be_one
from scoregraph.catalogue.listing import listing_of
from scoregraph.catalogue.numbers import numbers_in, work_key
from scoregraph.catalogue.placeholders import stated
from scoregraph.catalogue.years import typed_years, years_in
from scoregraph.errors import InputError


def is_one(first, second):
    return identify(composer_of(first), [composer_of(second)]) is not None


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Mozart, W. A.", "Wolfgang Amadeus Mozart"),
        ("W.A. MOZART (1756-1791)", "Mozart, Wolfgang Amadeus"),
        ("L. v. Beethoven", "Beethoven, Ludwig van"),
        ("JS Bach", "Music by Johann Sebastian Bach"),
        ("C. Ph. E. Bach", "Carl Philipp Emanuel Bach"),
        ("Antonin Dvorak", "Antonín Dvořák"),
        ("Fanny Hensel", "Fanny (Mendelssohn) Hensel"),
        ("Vaughan Williams, Ralph", "R. Vaughan Williams"),
        ("Fryderyk Chopin (1810-1849)", "Frédéric Chopin, 1810-1849"),
    ],
)
def test_two_spellings_are_one_composer(first, second):
    assert is_one(first, second) and is_one(second, first)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("J. S. Bach", "J. C. Bach"),
        ("Johann Christian Bach", "Johann Christoph Bach"),
        ("J. C. Bach", "Johann Christoph Friedrich Bach"),
        ("Bach", "Johann Sebastian Bach"),
        ("Clara Schumann", "Robert Schumann"),
        ("Johann Strauss", "Johann Strauss II"),
        ("Johann Strauss (1804-1849)", "Johann Strauss (1825-1899)"),
    ],
)
def test_relatives_are_two_composers(first, second):
    assert not is_one(first, second) and not is_one(second, first)


def test_initials_that_fit_two_people_are_neither():
    known = [Composer("Johann Christian Bach"), Composer("Johann Christoph Bach")]
    assert identify(Composer("J. C. Bach"), known) is None


def test_a_wikidata_id_joins_two_names():
    known = Composer("Fanny Hensel", wikidata="Q57286")
    assert identify(Composer("Fanny Mendelssohn", wikidata="Q57286"), [known]) == known


def test_a_doubtful_pair_is_left_to_a_person():
    assert may_be_one(Composer("Joseph Haydn"), Composer("Franz Joseph Haydn"))
    assert not may_be_one(Composer("Joseph Haydn"), Composer("Michael Haydn"))


@pytest.mark.parametrize(
    "name",
    ["Sir Harold Boulton, 2nd Baronet", "Clara Schumann, Robert Schumann", "Trad., arr. Holst"],
)
def test_not_every_comma_turns_a_name_round(name):
    assert composer_of(name).name == name


@pytest.mark.parametrize(
    ("date", "years"),
    [
        ("1738//-1742//", "1738-1742"),
        ("1770/03/15", "1770"),
        ("1801-02-15", "1801"),
        ("c. 1838-39", "1838-1839"),
        ("the 1820s", "1820-1829"),
        ("op. 12", "None"),
    ],
)
def test_a_range_of_years_stays_a_range(date, years):
    assert str(years_in(date)) == years.replace("-", "\N{EN DASH}")


@pytest.mark.parametrize(("text", "cause"), [("soon", "not a year"), ("1840-1830", "end before")])
def test_typed_years_are_checked(text, cause):
    with pytest.raises(InputError, match=cause):
        typed_years(text)


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("Sonate KV545", ["K. 545"]),
        ("Quartet No.1, Op.18 No.1", ["op. 18 no. 1"]),
        ("op.2/1", ["op. 2 no. 1"]),
        ("Op.59; D.776", ["op. 59", "D. 776"]),
        ("H III:1", ["Hob. III:1"]),
        ("Cantata BWV 153/1", ["BWV 153/1"]),
        ("Sonata in D 2nd movement, Book 3", []),
    ],
)
def test_numbers_get_their_usual_form(text, numbers):
    assert numbers_in(text) == numbers


def test_a_work_is_known_by_its_number():
    assert work_key("Sonate KV 545") == work_key("Piano Sonata no. 16, K. 545")
    assert work_key("Quartet no. 1, op. 18") == work_key("Streichquartett Op.18 Nr.1")
    assert work_key("Quartet no. 1, op. 18") != work_key("Quartet no. 2, op. 18")


def test_a_bare_work_number_is_no_opus_where_the_title_names_its_catalogue():
    listing = listing_of("", "", {"work": "Winterreise, D.911", "opus": "911", "movement": "Rast"})
    assert (listing.catalogue, listing.work_title) == ("D. 911", "Winterreise, D.911")


def test_placeholders_count_as_nothing():
    empty = ["Untitled score", "Composer / arranger", "[untitled]", "Title", "- # -", "a.mscz"]
    assert [stated(text) for text in empty] == [""] * len(empty)
    assert [stated(x) for x in ("Title Theme", "Anonymous")] == ["Title Theme", "Anonymous"]
