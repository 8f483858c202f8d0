"""Labels that stand in two layers at once: their own, and the combined one.

No label is stored twice. A label is preferred if one of its layers is.
"""

from dataclasses import dataclass

from graphstore.analyses.common import LABEL_NODES
from graphstore.analyses.links import MATCH_LINKS
from graphstore.database import Transaction, rows, write_lists
from scoregraph.model.analysis import Origin

_NODES = LABEL_NODES + "RETURN collect([elementId(x), x.source, x.author, x.model]) AS labels"
_SHARE_NODES = """
MATCH (a:Analysis {id: $layer})
UNWIND $ids AS id MATCH (x) WHERE elementId(x) = id
CREATE (a)-[:HAS_ITEM {source: x.source, preferred: a.preferred}]->(x)
"""
_RELEASE_NODES = """
MATCH (:Analysis {id: $layer})-[r:HAS_ITEM|HAS_MOTIF]->(x) WHERE $all OR elementId(x) IN $ids
WITH r, x, COUNT { (x)<-[:HAS_ITEM|HAS_MOTIF]-() } AS layers DELETE r
WITH x, layers WHERE layers = 1 DETACH DELETE x
"""
_FLAG_NODES = """
MATCH (:Score {id: $score})<-[:OF]-(a:Analysis {task: $task})-[:HAS_ITEM|HAS_MOTIF]->(x)
WITH x, max(a.preferred) AS wanted WHERE x.preferred <> wanted
SET x.preferred = wanted
WITH x, wanted MATCH (x)-[r]->() SET r.preferred = wanted
"""

_LINKS = f"""{MATCH_LINKS}
WITH r ORDER BY u.index, v.index
RETURN collect([elementId(r), r.source, r.author, null]) AS labels
"""
_SHARE_LINKS = "UNWIND $ids AS id MATCH ()-[r]->() WHERE elementId(r) = id SET r.shared = true"
_RELEASE_LINKS = f"""{MATCH_LINKS}
WITH r, coalesce(r.shared, false) AS shared WHERE $all OR elementId(r) IN $ids
SET r.shared = null
WITH r, shared WHERE NOT shared DELETE r
"""
_FLAG_LINKS = """
MATCH (s:Score {{id: $score}})
OPTIONAL MATCH (s)<-[:OF]-(a:Analysis {{task: $task, preferred: true}})
MATCH (u:Note {{score_id: $score}})-[r:{type}]->() USING INDEX SEEK u:Note(score_id)
WITH r, a IS NOT NULL
  AND coalesce(r.shared, r.analysis = a.id, r.source = a.source AND a.author IS NULL) AS wanted
WHERE r.preferred <> wanted SET r.preferred = wanted
"""


@dataclass(frozen=True)
class Sharing:
    """The queries for labels that are nodes, or for those that are relations of one type."""

    listing: str
    sharing: str
    releasing: str
    flagging: str

    def origins(self, tx: Transaction, score_id: str, layer_id: str) -> dict[str, Origin]:
        """By the labels' element ids, in the order in which the labels are read."""
        (found,) = rows(tx, self.listing, score=score_id, layer=layer_id)
        return {element: Origin(*origin) for element, *origin in found["labels"]}

    def share(self, tx: Transaction, layer_id: str, elements: list[str]) -> None:
        """Let other layers' labels stand in the combined one too."""
        write_lists(tx, self.sharing, layer=layer_id, ids=elements)

    def release(
        self, tx: Transaction, score_id: str, layer_id: str, elements: list[str] | None = None
    ) -> None:
        """Take some labels out of a layer, or all. Those that no other layer has are deleted."""
        chosen = {"all": elements is None, "ids": elements or []}
        write_lists(tx, self.releasing, score=score_id, layer=layer_id, **chosen)

    def flag_preferred(self, tx: Transaction, score_id: str, task: str) -> None:
        """Bring the labels' `preferred` into line with their layers'."""
        rows(tx, self.flagging, score=score_id, task=task)


NODES = Sharing(_NODES, _SHARE_NODES, _RELEASE_NODES, _FLAG_NODES)


def of_links(link_type: str) -> Sharing:
    """For the relations of one type between notes."""
    queries = (_LINKS, _SHARE_LINKS, _RELEASE_LINKS, _FLAG_LINKS)
    return Sharing(*(query.format(type=link_type) for query in queries))
