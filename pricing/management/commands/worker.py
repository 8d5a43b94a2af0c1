import logging
import multiprocessing
import signal
import time
from argparse import ArgumentParser
from collections.abc import Callable
from multiprocessing.process import BaseProcess
from typing import Any

from django.db import close_old_connections, connections
from django.utils import timezone
from django.utils.crypto import get_random_string
from django_tasks_db.management.commands.db_worker import Worker
from django_tasks_db.models import DBTaskResult

from pricing import models
from pricing.exports.downloads import prune_downloads
from pricing.imports.uploads.actions import prune_uploads
from pricing.management.base import PricingCommand
from pricing.services.feed.log import tend_feed
from pricing.services.jobs.process_locks import holding
from pricing.services.jobs.running import shutting_down
from pricing.services.jobs.upkeep import keep_up, prune_jobs, recover_jobs
from pricing.services.webhooks.sending import keep_sending, send_due

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.5
UPKEEP_SECONDS = 3
STANDBY_SECONDS = 1
SECONDS_AFTER_FAILURE = 15
STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)
CHORES: list[Callable[..., None]] = [
    recover_jobs,
    keep_up,
    prune_uploads,
    prune_downloads,
    prune_jobs,
    tend_feed,
]


class Command(PricingCommand):
    help = "Run background jobs, send webhooks, keep deferred prices and findings current and prune files."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--once", action="store_true", help="Do what is due now, and exit.")

    def handle(self, *args: Any, once: bool, **options: Any) -> None:
        models.Job.objects.exists()  # A database that is out of reach or out of date is refused at once.
        if once:
            recover_jobs(now=timezone.now())
            while run_next_task():
                pass
            succeeded = do_chores()
            send_due()
            if not succeeded:
                raise SystemExit(1)
            return
        for number in STOP_SIGNALS:
            signal.signal(number, lambda *_: shutting_down.set())
        children = {name: start_child(work) for name, work in SIDE_WORK.items()}
        self.stderr.write("The worker is running.", style_func=self.style.SUCCESS)
        while not shutting_down.is_set():
            for name, child in children.items():
                if not child.is_alive():
                    logger.error("The %s process ended with code %s, and starts again.", name, child.exitcode)
                    children[name] = start_child(SIDE_WORK[name])
            try:
                busy = run_next_task()
            except Exception:
                logger.exception("The worker could not take a task.")
                connections.close_all()
                rest(SECONDS_AFTER_FAILURE)
            else:
                rest(0 if busy else POLL_SECONDS)
        for child in children.values():
            child.kill()  # They write in transactions, and what they leave is still due for the next worker.
            child.join()


def rest(seconds: float) -> None:
    """Sleep, until told to stop. `Event.wait` would hold the lock that the signal handler needs."""
    until = time.monotonic() + seconds
    while time.monotonic() < until and not shutting_down.is_set():
        time.sleep(0.1)


def run_next_task() -> bool:
    """Run one queued job, and say if there was one. It looks first: a claim takes SQLite's write lock."""
    close_old_connections()
    if not DBTaskResult.objects.ready().filter(backend_name="default").exists():
        return False
    Worker(
        queue_names=["*"],
        excluded_queue_names=[],
        backend_name="default",
        worker_id=get_random_string(32),
        batch=True,
        max_tasks=1,
        interval=0,
        startup_delay=False,
    ).run()
    return True


def start_child(work: Callable[[BaseProcess], None]) -> BaseProcess:
    """Start `work(worker)` in a process of its own. It is to return once the worker has ended."""

    def run() -> None:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        if worker := multiprocessing.parent_process():
            work(worker)

    connections.close_all()
    process = multiprocessing.get_context("fork").Process(target=run, daemon=True)
    process.start()
    return process


def keep_sending_webhooks(worker: BaseProcess) -> None:
    """Send the webhooks or, while another worker does, stand by to take over."""
    while worker.is_alive():
        try:
            keep_sending(worker.is_alive)
        except Exception:
            logger.exception("The worker could not send webhooks.")
            connections.close_all()
            worker.join(SECONDS_AFTER_FAILURE)
        else:
            worker.join(STANDBY_SECONDS)


def keep_doing_chores(worker: BaseProcess) -> None:
    while worker.is_alive():
        worker.join(UPKEEP_SECONDS if do_chores() else SECONDS_AFTER_FAILURE)


def do_chores() -> bool:
    """Do each chore once, and say whether all went well. Workers take turns, so that none repeats another."""
    succeeded = True
    for chore in CHORES:
        try:
            close_old_connections()
            with holding(chore.__name__):
                chore(now=timezone.now())
        except Exception:
            logger.exception("The worker's chore %s failed.", chore.__name__)
            connections.close_all()
            succeeded = False
    return succeeded


SIDE_WORK = {"upkeep": keep_doing_chores, "webhook": keep_sending_webhooks}
"""Each has a process of its own, so that a long import, a long check and a slow receiver do not queue."""
