"""The guide's jobs give the guide's numbers. With TIERBOOK_TEST_JOBS_ALONE set, each is also done alone."""

import os

import pytest
from django.utils import timezone

from pricing_site import demo
from tests.browser.guide.jobs import JOBS, follow
from tests.browser.guide.reader import sections

RUNS = {"in order": list(JOBS)}
if os.environ.get("TIERBOOK_TEST_JOBS_ALONE"):
    RUNS |= {heading: [heading] for heading in JOBS}


def test_every_job_of_the_guide_is_done():
    assert list(JOBS) == list(sections())


@pytest.mark.parametrize("run", RUNS)
def test_the_jobs_give_the_printed_numbers(run, open_page, transactional_db, tmp_path):
    demo.set_up(password_file=tmp_path / "passwords.json", now=timezone.now())
    page = open_page("merchandiser")
    page.set_default_timeout(120_000)  # The annual increase prices the whole shop, twice.
    page.goto("/admin/")
    follow(page, RUNS[run], today=timezone.localdate())
