"""Which of the two test processes runs which tests.

Each process has a Neo4j of its own, which takes minutes to plan all the platform's queries. So the
tests stand in one row: first those that send these queries, and last those that need no shared
server. The processes work from its two ends, and meet among short files.
"""

from pathlib import Path

import pytest
from xdist.scheduler import LoadGroupScheduling

_TESTS = Path(__file__).parent
_ONE_PLATFORM = "api/running"
_WITH_SERVER = (_ONE_PLATFORM, "workers", "api", "graphstore", "released", "graphstore/search")
"""From the row's start. The last two have mostly queries of their own."""
_LONGEST = "api/test_lifecycle.py"


def arrange(items):
    """Sort the tests, and group those that share a fixture: a file's, or the platform's."""
    with_server = {item.path for item in items if "server" in item.fixturenames}

    def place(item):
        if item.path in with_server and _folder(item) in _WITH_SERVER:
            return _WITH_SERVER.index(_folder(item))
        if item.path in with_server:
            return len(_WITH_SERVER)
        return len(_WITH_SERVER) + (2 if _file(item) == _LONGEST else 1)

    for item in items:
        group = _ONE_PLATFORM if _folder(item) == _ONE_PLATFORM else _file(item)
        item.add_marker(pytest.mark.xdist_group(group))
    items.sort(key=place)


def _file(item):
    return item.path.relative_to(_TESTS).as_posix()


def _folder(item):
    return item.path.parent.relative_to(_TESTS).as_posix()


class FromBothEnds(LoadGroupScheduling):
    """The first process takes the first group that is left, and any other the last."""

    def _assign_work_unit(self, node):
        if node is not self.nodes[0]:
            self.workqueue.move_to_end(next(reversed(self.workqueue)), last=False)
        super()._assign_work_unit(node)
