"""Git repositories that stand in for the public collections."""

import subprocess

from tests.music import musicxml

_SONATA = "Wolfgang Amadeus Mozart\tSonata in C\tK545\t1787\t1788"
SONATAS = {
    "corpus.pdf": "a scan",
    "metadata.tsv": "piece\tcomposer\tworkTitle\tworkNumber\tcomposed_start\tcomposed_end\t"
    f"movementNumber\tmovementTitle\nK545-1\t{_SONATA}\t1\tVivace\nK545-2\t{_SONATA}\t2\tAndante\n",
    # A file's format is told by its content.
    "MS3/K545-1.mscx": musicxml("C5:2 E5 G5 B4:3 C5", title="Untitled score"),
    "MS3/K545-2.mscx": musicxml("B4:2 D5 C5 B4:4", title="Untitled score"),
    "reviewed/K545-1_reviewed.mscx": musicxml("C5:2 E5 G5 B4:4"),
}


def commit_files(folder, files):
    """Commit the files in a repository, which is made if need be. Returns the commit's id."""
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    git = ["git", "-C", folder, "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for command in ("init --quiet", "add --all", "commit --quiet --no-gpg-sign --message Files"):
        subprocess.run([*git, *command.split()], check=True)
    return subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip()
