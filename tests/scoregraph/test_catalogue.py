import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoregraph.catalogue.composers import Composer, composer_of, identify, may_be_one, name_parts
from scoregraph.catalogue.listing import listing_of
from scoregraph.catalogue.numbers import numbers_in, work_key
from scoregraph.catalogue.people import confirmed, people_of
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
        ("Clara Schumann", "Clara Schumann (née Wieck)"),
        ("Josquin des Prez", "Josquin des Prez (1450?-1521)"),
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


@pytest.mark.parametrize(
    "written",
    [
        "[Chopin, Fryderyk]",
        "[Chopin], [Fryderyk]",
        "[Chopin, F[ryderyk]]",
        "[Fryderyk] Chopin",
        "[Chopin, Fryderyk",
        "(Chopin, Fryderyk)",
        "„Chopin, Fryderyk”",
        "<i>Chopin, Fryderyk</i>",
        "[Chopin, Fryderyk] (1810-1849)",
        "[Chopin, Fryderyk (ca. 1810-ca. 1849)]",
        "Chopin, Fryderyk, 1810-1849, composer.",
        "Chopin, Fryderyk (1810-1849?)",
        "Chopin [sic], Fryderyk.",
        "Chopin, Fryderyk [Chopin, Frédéric]",
        "Composer: Chopin, Fryderyk*",
        'Fryderyk Chopin (published as "F. C.")',
        "Fryderyk Chopin\nOp. 28",
    ],
)
def test_what_is_put_around_a_name_is_no_part_of_it(written):
    assert composer_of(written).name == "Fryderyk Chopin"


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("[Chopin, Fryderyk?]", "Fryderyk Chopin?"),
        ("attributed to Bach, J. S.", "attributed to J. S. Bach"),
        ("Bach, J. S. (1685-1750) [attrib.]", "J. S. Bach [attrib.]"),
        ("Astorga, Emanuele d'", "Emanuele d'Astorga"),
        ("[Chopin, Fryderyk]; [Fontana, Julian]", "Fryderyk Chopin; Julian Fontana"),
        ('"Fats" Waller', '"Fats" Waller'),
    ],
)
def test_a_name_is_turned_round_without_its_remarks(written, name):
    assert composer_of(written).name == name


def test_initials_that_fit_two_people_are_neither():
    known = [Composer("Johann Christian Bach"), Composer("Johann Christoph Bach")]
    assert identify(Composer("J. C. Bach"), known) is None


PEOPLE = [
    ["Johann Christian Bach (1735-1782)", "Johann Christian Bach", "J. C. Bach (1735-1782)"],
    ["Johann Christoph Bach", "J. Christoph Bach"],
    ["J. C. Bach", "JC Bach"],
    ["Johann Sebastian Bach", "Bach, J. S."],
    ["J. S. Bach (attrib.)"],
    ["Frédéric Chopin (1810-1849)", "Fryderyk Chopin (1810-1849)", "F. Chopin"],
]


@given(st.permutations([name for names in PEOPLE for name in names]))
def test_the_order_of_the_files_does_not_decide_who_is_who(names):
    found = {frozenset(person.mentions) for person in people_of(map(composer_of, names))}
    assert found == {frozenset(map(composer_of, names)) for names in PEOPLE}


def test_initials_that_she_has_given_to_one_person_draw_no_other_to_that_one():
    christian = confirmed(Composer("Johann Christian Bach"), "J. C. Bach")
    mentions = [Composer("Johann Christoph Bach"), Composer("J.C. BACH")]
    found = {x.composer.name: x.mentions for x in people_of(mentions, [christian])}
    assert found == {"Johann Christian Bach": mentions[1:], "Johann Christoph Bach": mentions[:1]}


@pytest.mark.parametrize(
    "doubtful",
    [
        "J. S. Bach?",
        "J. S. Bach (?)",
        "? J. S. Bach",
        "Bach, J. S. (attrib.)",
        "Bach, J. S., attr.",
        "J. S. Bach [Attributed]",
        "attributed to J. S. Bach",
        "J. S. Bach (school of)",
        "J. S. Bach (1685-1750)?",
        "J. S. Bach? (1685-1750)",
    ],
)
def test_an_attribution_is_not_the_person(doubtful):
    bach = "J. S. Bach (1685-1750)"
    assert not is_one(doubtful, bach) and not may_be_one(composer_of(doubtful), composer_of(bach))
    assert name_parts(composer_of(doubtful).name).family == "bach"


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


@pytest.mark.parametrize(
    "keys",
    [
        ["in E major", "in E♭ major", "in E minor", "in E♭ minor", "in E♯ major"],
        ["in C", "in c", "in C#", "in c♯", "in Cb"],
        ["in F major", "in F# major", "in F-sharp minor"],
        ["in Es", "in es", "in E", "in e für Orgel", "in E für Orgel", "B-Dur", "H-Dur"],
        ["in B", "in H", "in b", "in h"],
        ["en mi majeur", "en mi♭ majeur", "in Re", "in re", "in Fa♯ minore", "in Fa minore"],
        ["C", "c", "(F♯)", "(F)", "in A", "in a", "in GM", "in Gm"],
    ],
)
def test_works_in_different_keys_are_different_works(keys):
    assert len({work_key(f"Sonata {key}") for key in keys}) == len(keys)


@pytest.mark.parametrize(
    "titles",
    [
        ["Trio in E♭ major", "Trio in E-flat Major", "TRIO IN Eb", "Trio Es-Dur"],
        ["Trio in c♯", "Trio in C# minor", "Trio cis-Moll", "Trio en ut dièse mineur"],
        ["Suite in a Modern Style", "Suite in A Modern Style"],
        ["Sonata #2", "Sonata 2"],
    ],
)
def test_one_key_in_other_words_is_one_work(titles):
    assert len(set(map(work_key, titles))) == 1


def test_a_bare_work_number_is_no_opus_where_the_title_names_its_catalogue():
    listing = listing_of("", "", {"work": "Winterreise, D.911", "opus": "911", "movement": "Rast"})
    assert (listing.catalogue, listing.work_title) == ("D. 911", "Winterreise, D.911")


def test_placeholders_count_as_nothing():
    empty = ["Untitled score", "Composer / arranger", "[untitled]", "Title", "- # -", "a.mscz"]
    assert [stated(text) for text in empty] == [""] * len(empty)
    assert [stated(x) for x in ("Title Theme", "Anonymous")] == ["Title Theme", "Anonymous"]
