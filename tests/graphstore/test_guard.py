"""Each of the two checks must hold by itself where the other is blind."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphstore.cypher.guard import check_plan, check_tokens
from scoregraph.errors import InputError, QueryRefusedError

READS = [
    "RETURN 'CREATE' AS offset",
    "MATCH (n:Note) WHERE n.name = 'DELETE; CALL dbms.x()' RETURN n.set, n.call AS created;",
    "// CREATE (x)\nRETURN /* LOAD CSV */ {create: 1, `merge`: 2} AS `delete`",
    "RETURN 'it\\'s SET' AS set, \"ø \\u00f8\" AS s",
    "CALL db.labels() YIELD label RETURN label",
    "MATCH (s:Score) CALL (s) { MATCH (s)--(m) RETURN count(m) AS n } RETURN n",
    "MATCH (n:Note) WHERE n.grace AND (n.midi > 1) RETURN duration.between(date(), date()) AS d",
    "UNWIND [1.5, 2e3] AS x WITH collect(x)[0..1] AS use RETURN use, size(use) % 2 AS odd",
]
WRITES = [
    "CREATE (n)",
    "MATCH (n) sEt n.x = 1",
    "MATCH (n) DETACH/**/DELETE n",
    "CALL { MERGE (:X) } RETURN 1",
    "CREATE INDEX FOR (n:X) ON (n.x)",
]
COMMANDS = [
    "SHOW USERS",
    "SHOW SETTINGS",
    "SHOW TRANSACTIONS",
    "TERMINATE TRANSACTIONS 'neo4j-transaction-0'",
    "LOAD CSV FROM 'file:///nothing.csv' AS row RETURN row",
    "CALL dbms.listConfig()",
    "CALL db.clearQueryCaches()",
    "CALL dbms.components()",
]
ONLY_IN_THE_TOKENS = [
    "RETURN [x IN [1] | COUNT { CALL dbms.components() YIELD name RETURN name }]",
    "WITH 1 AS as CALL `dbms` . /**/ components() YIELD name RETURN name",
    "RETURN '\\u0027 AS a CALL dbms.components() YIELD name RETURN name //'",
    "RETURN 1 // comment\rCALL dbms.components()",
    "PROFILE RETURN 1",
    "CYPHER runtime=slotted RETURN 1",
    "USE system RETURN 1",
    "RETURN 1; RETURN 2",
    "RETURN apoc.cypher.runFirstColumnSingle('RETURN 1', {})",
]


def explain(database, query):
    with database.session() as session:
        summary = session.run(f"EXPLAIN {query}").consume()
    return summary.query_type, summary.plan


@pytest.mark.parametrize("query", READS)
def test_reading_passes_both_checks(database, query):
    assert check_tokens(query) is None
    assert check_plan(*explain(database, query)) is None


@pytest.mark.parametrize("query", WRITES + COMMANDS + ONLY_IN_THE_TOKENS)
def test_the_tokens_give_it_away(query):
    with pytest.raises(QueryRefusedError):
        check_tokens(query)


@pytest.mark.parametrize("query", WRITES + COMMANDS)
def test_the_plan_gives_it_away(database, query):
    with pytest.raises(QueryRefusedError):
        check_plan(*explain(database, query))


@pytest.mark.parametrize("query", ["RETURN 'open", "RETURN 1 /* open", "RETURN `open"])
def test_an_open_quote_is_pointed_at(query):
    with pytest.raises(InputError, match="is never closed"):
        check_tokens(query)


@given(st.text(st.sampled_from("'\"`\\/* \n;CREATE(n)")))
def test_whatever_a_string_holds_is_harmless_and_cannot_hide_a_write(text):
    literal = "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"
    check_tokens(f"RETURN {literal}")
    with pytest.raises(QueryRefusedError):
        check_tokens(f"WITH {literal} AS x CREATE (n)")
    with contextlib.suppress(InputError, QueryRefusedError):
        check_tokens(text)


@pytest.mark.parametrize(
    ("expression", "limit"),
    [
        ("(" * 5000 + "1" + ")" * 5000, "40 deep"),
        ("([" * 21 + "1" + "])" * 21, "40 deep"),
        ("CASE WHEN n.end THEN " * 41 + "1" + " END" * 41, "40 deep"),
        ("EXISTS { RETURN " * 11 + "1" + "}" * 11, "braces at most 10"),
        ("CASE " * 4 + "1" + " WHEN 1 THEN 2 END" * 4, "subject of a CASE"),
        ("NOT " * 10_000 + "true", "10,000 words"),
        (" XOR ".join(["true"] * 14), "XOR at most 12"),
        ("'" + "a" * 100_000 + "'", "100,000 characters"),
    ],
    ids=["parentheses", "brackets", "cases", "braces", "subjects", "operators", "xor", "text"],
)
def test_a_query_past_a_limit_is_refused_without_the_server(expression, limit):
    with pytest.raises(InputError, match=limit):
        check_tokens(f"RETURN {expression}")


@pytest.mark.parametrize(
    "expression",
    [
        "(" * 40 + "1" + ")" * 40,
        " + ".join(["CASE WHEN true THEN size([{case: 1}]) END"] * 100),
        str(list(range(10_000))),
        repr("(" * 5000),
    ],
    ids=["parentheses", "cases", "values", "text"],
)
def test_what_is_long_but_flat_is_within_the_limits(expression):
    assert check_tokens(f"RETURN {expression}") is None
