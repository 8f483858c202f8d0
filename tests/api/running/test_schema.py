"""Requests that Schemathesis makes up from the OpenAPI description."""

import os
import subprocess
import sys
from pathlib import Path


def test_no_request_gets_a_500(client, score_id, tmp_path):
    (tmp_path / "schemathesis.toml").write_text(f'[parameters]\n"path.score_id" = "{score_id}"\n')
    command = [
        Path(sys.executable).parent / "schemathesis",
        "run",
        f"{client.base_url}openapi.json",
    ]
    options = "--checks not_a_server_error --max-examples 12 --seed 0 --phases fuzzing,coverage"
    # Deleting the score would leave the other routes nothing to work on, and adding a
    # collection would start a download.
    spared = ["--exclude-name", "DELETE /api/v1/scores/{score_id}"]
    spared += ["--exclude-name", "POST /api/v1/collections/{name}"]
    result = subprocess.run(
        [*command, *options.split(), *spared],
        cwd=tmp_path,
        env=os.environ | {"NO_PROXY": "127.0.0.1"},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout[-6000:]
