"""`scoregraph motifs` on a file."""

import json

import scoregraph
from api.cli.motifs import motifs
from tests.music import musicxml

FIGURE = "r:1/2 {0}:1/2 {0}:1/2 {0}:1/2 {1}:2"
STEPS = (("G4", "Eb4"), ("F4", "D4"), ("Ab4", "F4"), ("Eb5", "C5"), ("G4", "Eb4"), ("F5", "D5"))


def test_the_command_lists_the_motifs_that_a_notebook_gets(tmp_path, capsys):
    path = tmp_path / "fate.musicxml"
    path.write_bytes(musicxml(" ".join(FIGURE.format(*step) for step in STEPS * 2)))
    summary = scoregraph.analyze(path, "motifs").motif_summary
    motifs(str(path), as_json=True)
    listed = json.loads(capsys.readouterr().out)
    assert [x["measures"] for x in listed] == summary.measures.tolist()
    motifs(str(path))
    assert "G4 G4 G4 Eb4" in capsys.readouterr().out
