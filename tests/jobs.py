"""Kinds of job for tests, which a worker in a child process knows too."""

from pathlib import Path

from pricing.services.jobs.running import job_kind


@job_kind("test_crash")
def crash(run):
    raise ZeroDivisionError


@job_kind("test_note")
def note_job(run, *, path):
    with Path(path).open("a") as file:
        print(run.job.pk, file=file)
