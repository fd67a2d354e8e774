from datetime import timedelta
from threading import Thread

import pytest
from django.db import connection, transaction
from django.utils import timezone

from mudline.server.broker import embedded_broker
from tests.workers.faulty_tasks import outcomes
from webapp.core.jobs.broker import GROUP_WINDOW, MAX_ATTEMPTS, advance, sweep
from webapp.core.jobs.control import JobPart, add_parts, cancel, enqueue, retry
from webapp.core.jobs.models import Job, State
from workers.job_task import Claim, ClaimLost

FINE, REFUSED = JobPart("faulty.none", "fine"), JobPart("faulty.refuse_once", "refused")


@pytest.fixture
def finished(team, run_jobs):
    def run(kind, **options):
        job = enqueue(kind, "A job", team, **options)
        run_jobs()
        return Job.objects.get(pk=job.pk)

    return run


def test_bad_input_fails_with_its_own_words_and_can_run_again(finished, run_jobs):
    job = finished("faulty.refuse_once")
    assert (job.state, job.error) == (State.FAILED, "record.csv: it has no time column.")
    assert job.input_at_fault
    assert retry(job) and not retry(job)
    run_jobs()
    job.refresh_from_db()
    assert (job.state, job.error, outcomes(job)) == (State.DONE, "", 1)


def test_our_own_fault_stores_nothing_and_shows_no_internals(finished):
    job = finished("faulty.bug")
    assert (job.state, job.input_at_fault, outcomes(job)) == (State.FAILED, False, 0)
    assert "fault of its own" in job.error and "internal detail" not in job.error


def test_a_job_cancelled_while_running_stores_nothing(finished):
    job = finished("faulty.cancelled")
    assert (job.state, outcomes(job)) == (State.CANCELLED, 0)


def test_a_finished_job_cannot_be_cancelled_or_retried(finished):
    job = finished("faulty.none")
    assert not cancel(job) and not retry(job)


def test_a_worker_given_up_for_dead_cannot_finish_beside_its_successor(team):
    job = enqueue("faulty.none", "A job", team)
    first = Claim.take(job.pk)
    assert Claim.take(job.pk) is None
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(hours=1))
    sweep()
    second = Claim.take(job.pk)
    with pytest.raises(ClaimLost), first.finishing():
        pytest.fail("the former worker was let in")
    with second.finishing():
        pass
    assert Job.objects.get().is_done


@pytest.mark.parametrize(
    ("attempts", "state"), [(MAX_ATTEMPTS - 1, State.QUEUED), (MAX_ATTEMPTS, State.FAILED)]
)
def test_a_job_that_falls_silent_during_a_sweep_gains_no_attempt(team, attempts, state):
    enqueue("faulty.none", "A job", team)
    Job.objects.update(state=State.RUNNING, attempts=attempts, heartbeat_at=timezone.now())

    def fall_silent_after(execute, *query):
        execute(*query)
        with connection.connection.cursor() as cursor:
            cursor.execute("UPDATE jobs_job SET heartbeat_at = now() - interval '1 hour'")

    with connection.execute_wrapper(fall_silent_after):
        sweep()
    sweep()
    assert Job.objects.get().state == state


def test_a_group_gathers_after_failures_and_retries_only_those(finished, run_jobs):
    group = finished("faulty.none", parts=[FINE, REFUSED, FINE])
    assert (group.state, group.tally.done, group.tally.failed) == (State.DONE, 2, 1)
    assert group.can_retry and retry(group)
    run_jobs()
    assert [part.claims for part in group.parts.order_by("pk")] == [2]
    assert Job.objects.get(pk=group.pk).tally.total == 3
    assert outcomes(group) == 2
    assert not Job.objects.get(pk=group.pk).can_retry


def test_parts_can_join_a_group_that_has_ended(finished, run_jobs):
    group = finished("faulty.none", parts=[FINE])
    (added,) = add_parts(group, [FINE])
    run_jobs()
    assert (outcomes(added), outcomes(group)) == (1, 2)


def test_a_task_that_splits_itself_gathers_its_parts(finished):
    group = finished("faulty.split")
    assert (group.state, group.tally.done, outcomes(group)) == (State.DONE, 2, 1)


def test_cancelling_a_group_cancels_its_parts(team, run_jobs):
    group = enqueue("faulty.none", "A group", team, parts=[FINE] * 3)
    cancel(group)
    run_jobs()
    assert set(Job.objects.values_list("state", flat=True)) == {State.CANCELLED}


@pytest.fixture
def unheard_broker(tmp_path, settings):
    """The shared broker may have a worker, which would take the jobs."""
    (tmp_path / "logs").mkdir()
    with embedded_broker(tmp_path) as (_, settings.REDIS_URL):
        yield


def test_nothing_is_sent_before_the_commit_and_a_group_only_in_part(
    transactional_db, team, unheard_broker
):
    sent = Job.objects.exclude(sent_at=None)
    with transaction.atomic():
        group = enqueue("faulty.none", "A group", team, parts=[FINE] * 100)
        assert not sent.exists()
    assert sent.count() == GROUP_WINDOW
    cancel(group)


def test_a_group_does_not_gather_while_parts_are_being_added(transactional_db, team):
    group = enqueue("faulty.none", "A group", team, parts=[FINE])
    group.parts.update(state=State.DONE)
    last_part_ends = Thread(target=lambda: (advance(group.pk), connection.close()))
    with transaction.atomic():
        add_parts(group, [FINE])
        last_part_ends.start()
        last_part_ends.join(0.5)
    last_part_ends.join()
    assert Job.objects.get(pk=group.pk).state == State.WAITING
