"""Running the workers' jobs in the test's own process."""

from ingest import SourceFile
from scoregraph.model.catalog import Entry
from workers.jobs.collecting import run_collection
from workers.jobs.guidance import run_guidance
from workers.jobs.inference import run_inference, run_reanalysis
from workers.jobs.ingestion import run_ingest, submit_ingest
from workers.jobs.patterns import run_renewal
from workers.runtime.lease import run_job

_WORK = {
    "ingest": run_ingest,
    "collect": run_collection,
    "infer": run_inference,
    "reanalyse": run_reanalysis,
    "guide": run_guidance,
    "patterns": run_renewal,
}


def drain(context):
    """Run the queued jobs, and those that they queue, and return them."""
    ran = []
    while queued := [job for job in context.jobs.latest(100) if job.state == "queued"]:
        run_job(context, queued[0].id, _WORK[queued[0].kind])
        ran.append(context.jobs.get(queued[0].id))
    return ran


def ingest(context, name, data, *, companions=None, analyze=False, replaces=None, **entry):
    """The ended job."""
    file = SourceFile(name, data, companions or {})
    job = submit_ingest(context, file, Entry(**entry), analyze=analyze, replaces=replaces)
    drain(context)
    return context.jobs.get(job.id)
