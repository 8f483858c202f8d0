"""`scoregraph.analyze` answers in the terms of a score's idiom."""

import pytest

import scoregraph
from tests.music import score
from tests.scoregraph.test_idioms import TUNE


def test_a_melody_gets_keys_and_is_told_why_it_gets_no_numerals():
    with pytest.warns(UserWarning, match="its idiom is 'single melody'"):
        result = scoregraph.analyze(score(TUNE))
    assert list(result.keys.key) == ["C"]
    assert "harmony" not in result.tasks
    chosen = scoregraph.analyze(score(TUNE), idiom="tonal")
    assert (chosen.score.idiom.source, "harmony" in chosen.tasks) == ("score", True)


def test_a_loaded_lead_sheet_keeps_its_symbols_and_its_numerals_follow_them(tmp_path):
    (file := tmp_path / "song.abc").write_text('X:1\nM:4/4\nL:1/4\nK:C\n"Am"E4|"F"A4|"G"G4|"C"E4|]')
    result = scoregraph.analyze(scoregraph.load(file), "harmony")
    assert result.score.idiom.name == "lead sheet"
    assert list(result.harmony.root) == list(result.symbols.root) == ["A", "F", "G", "C"]
