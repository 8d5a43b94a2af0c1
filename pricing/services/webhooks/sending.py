"""The sender, which serves every webhook at once. Of all workers, only one sends at a time.

One thread reads and writes the database, on one connection. Each request has a thread of its own that never
touches the database, so a slow receiver holds no lock and delays no other.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.utils import timezone

from pricing import models
from pricing.services.data.database import unless_busy
from pricing.services.jobs.process_locks import holding_if_free, is_held
from pricing.services.webhooks.messages import Message, signed_headers
from pricing.services.webhooks.outbox import Outbox
from pricing.services.webhooks.posting import Outcome, post

logger = logging.getLogger(__name__)

LOCK = "webhooks"
POLL_SECONDS = 0.5
WAIT_WHEN_BUSY = timedelta(seconds=5)
CRASHED = "Something went wrong on this server. Its log has the details."


def is_sending() -> bool:
    """Whether any worker is sending webhooks."""
    return is_held(LOCK)


def keep_sending(should_go_on: Callable[[], bool]) -> None:
    """Send whatever falls due, while `should_go_on()`. Returns at once if another worker is sending."""
    with _sender() as sender:
        while sender and should_go_on():
            sender.step()
            sender.rest()


def send_due() -> None:
    """Send what is due now, unless another worker is sending. What fails is left for the next time."""
    with _sender() as sender:
        if sender:
            while sender.step():
                sender.rest()
            sender.save()


@contextmanager
def _sender() -> Iterator["Sender | None"]:
    with holding_if_free(LOCK) as is_ours:
        sender = Sender()
        try:
            yield sender if is_ours else None
        except Exception:
            sender.wait_for_answers()  # Or the next sender would repeat a request that is still under way.
            raise


class Attempt(threading.Thread):
    """One try at sending a message. It does not keep its process from ending."""

    def __init__(self, webhook: models.Webhook, message: Message, ended: threading.Event) -> None:
        super().__init__(daemon=True)
        self.message = message
        self.delivery: models.Delivery | None = None
        """What came of it, once it has ended."""
        self._webhook, self._ended = webhook, ended

    def run(self) -> None:
        webhook, message, now, began = self._webhook, self.message, timezone.now(), time.monotonic()
        try:
            outcome = post(webhook.url, message.body.encode(), signed_headers(webhook, message, now))
        except Exception:
            logger.exception("A message could not be sent to the webhook “%s”.", webhook)
            outcome = Outcome(False, CRASHED)
        self.delivery = models.Delivery(
            webhook_id=webhook.pk,
            sent_at=now,
            message_id=message.id,
            subject=message.subject,
            succeeded=outcome.succeeded,
            outcome=outcome.words,
            milliseconds=round(1000 * (time.monotonic() - began)),
        )
        self._ended.set()


class Sender:
    """Every webhook's outbox, and the one attempt that each may have under way."""

    def __init__(self) -> None:
        self._outboxes: dict[int, Outbox] = {}
        self._attempts: dict[int, Attempt] = {}
        self._has_work = threading.Event()
        self._save_at = timezone.now()

    def step(self) -> bool:
        """Record the attempts that have ended and start those that are due. Says if any work is left."""
        self._has_work.clear()
        self._follow_settings()
        self._record_attempts()
        self._save_unless_busy()
        for pk, outbox in self._outboxes.items():
            if pk in self._attempts:
                continue
            if message := outbox.next_message(timezone.now()):
                self._attempts[pk] = Attempt(outbox.webhook, message, self._has_work)
                self._attempts[pk].start()
            elif outbox.has_more_to_read:
                self._has_work.set()
        return bool(self._attempts) or self._has_work.is_set()

    def rest(self) -> None:
        """Wait until an attempt ends, or it is time to look for events."""
        self._has_work.wait(POLL_SECONDS)

    def wait_for_answers(self) -> None:
        for attempt in self._attempts.values():
            attempt.join()

    def save(self) -> None:
        for outbox in self._outboxes.values():
            if not outbox.is_saved:
                outbox.save(timezone.now())

    def _follow_settings(self) -> None:
        stored = models.Webhook.objects.in_bulk()
        self._outboxes = {pk: self._outboxes.get(pk) or Outbox(stored[pk], timezone.now()) for pk in stored}
        for pk, outbox in self._outboxes.items():
            outbox.follow(stored[pk])

    def _record_attempts(self) -> None:
        for pk, attempt in list(self._attempts.items()):
            if attempt.delivery:
                del self._attempts[pk]
                if outbox := self._outboxes.get(pk):
                    outbox.record(attempt.message, attempt.delivery, timezone.now())

    def _save_unless_busy(self) -> None:
        """On SQLite, a long job is the one writer. Sending goes on meanwhile, and is saved after it."""
        if timezone.now() < self._save_at or all(outbox.is_saved for outbox in self._outboxes.values()):
            return
        self._save_at = timezone.now() + WAIT_WHEN_BUSY
        with unless_busy():
            self.save()
            self._save_at = timezone.now()
