from webapp.runs.models import Run
from workers.claim import Claim
from workers.job_task import job_task


@job_task("runs.analyse")
def analyse_run(claim: Claim) -> None:
    from webapp.runs.outcome import save_outcome, work_out

    run = Run.objects.get(job=claim.job)
    gauges = work_out(run, claim.progress)
    with claim.finishing():
        save_outcome(run, gauges)
