"""Git repositories that stand in for the public collections."""

import subprocess

from tests.music import musicxml

_SONATA = "Wolfgang Amadeus Mozart\tSonata in C\tK545\t1787\t1788"
SONATAS = {
    "metadata.tsv": "piece\tcomposer\tworkTitle\tworkNumber\tcomposed_start\tcomposed_end\t"
    f"movementNumber\tmovementTitle\nK545-1\t{_SONATA}\t1\tVivace\nK545-2\t{_SONATA}\t2\tAndante\n",
    # A file's format is told by its content.
    "MS3/K545-1.mscx": musicxml("C5:2 E5 G5 B4:3 C5", title="Untitled score"),
    "MS3/K545-2.mscx": musicxml("B4:2 D5 C5 B4:4", title="Untitled score"),
    "reviewed/K545-1_reviewed.mscx": musicxml("C5:2 E5 G5 B4:4"),
}
SETTING = ("E5 F5 G5 F5 D5:2 C5:2", "G4 A4 C5 D5 B4:2 G4:2", "C3 F3 E3 D3 G3:2 C3:2")
SETTING_NUMERALS = "m1 C: I b2 IV b3 I6 b4 ii\nm2 V b3 I\n"
OTHER_SETTING = (SETTING[0], "G4 A4 C5 A4 B4:2 G4:2", "E3 D3 C3 F3 G3:2 C3:2")
"""The same tune over another bass."""


def write_files(folder, files):
    """Texts or bytes, by their paths."""
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)


def commit_files(folder, files):
    """Commit the files in a repository, which is made if need be. Returns the commit's id."""
    write_files(folder, files)
    git = ["git", "-C", folder, "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for command in ("init --quiet", "add --all", "commit --quiet --no-gpg-sign --message Files"):
        subprocess.run([*git, *command.split()], check=True)
    return subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip()
