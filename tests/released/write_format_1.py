"""Run with the released code: fills the store that the settings name, and writes a backup.

It prints what that code then says of each score.
"""

import json
import sys
from pathlib import Path

from scoregraph.catalog import Entry
from scoregraph.document import to_document
from workers.backup import write_backup
from workers.context import Context
from workers.correcting import Change, correct
from workers.inference import run_inference
from workers.ingestion import run_ingest, submit_ingest
from workers.lease import run_job

from graphstore.schema import FORMAT_VERSION, migrate
from ingest import SourceFile
from scoregraph.settings import load_settings
from tests.music import CADENCE, midi, musicxml, played

LABELS = b"mc\tmc_onset\tlabel\n1\t0\tC.I\n2\t1/2\tV(4)\n3\t0\tI|PAC\n"
LOOSE = midi(played(*((479 * i + 37 * (i % 3), 479 * i + 411, 60 + i % 7) for i in range(40))))
FILES = [
    (
        SourceFile("a.xml", musicxml(*CADENCE), {"a.harmonies.tsv": LABELS}),
        Entry("mine", "Chorale", "Amy Beach", 1896, roles={"tonal": "train"}),
        True,
    ),
    (SourceFile("b.mid", LOOSE), Entry(grid=8), True),
    (SourceFile("c.xml", musicxml("D4 E4")), Entry(), False),
]

assert FORMAT_VERSION == 1
with Context(load_settings()) as context:
    migrate(context.database)
    ids = []
    for file, entry, analyze in FILES:
        job = submit_ingest(context, file, entry, analyze=analyze)
        run_job(context, job.id, run_ingest)
        if analyze:
            (inference,) = (job for job in context.jobs.latest(9) if job.state == "queued")
            run_job(context, inference.id, run_inference)
        ids.append(context.jobs.get(job.id).score_id)
    correct(context, ids[0], Change(task="harmony", onset=1, duration=1, numeral="IV"), "Ana")
    correct(context, ids[1], Change(task="cadence", onset=8, type="HC"), "Ben")
    write_backup(context, Path(sys.argv[1]), lambda done, total: None)
    print(json.dumps([to_document(*context.store.load_with_layers(name)) for name in ids]))
