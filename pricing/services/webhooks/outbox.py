"""One webhook's way through the feed: what to send next, when to try again, and what to remember."""

import logging
from collections import deque
from datetime import datetime, timedelta

from django.db import transaction

from pricing import models
from pricing.services.feed import BadCursor, Event, StartAgain, current_cursor, read_feed
from pricing.services.webhooks.messages import Message, event_message, trial_message

logger = logging.getLogger(__name__)

KEPT_DELIVERIES = 100
FIRST_WAIT, LONGEST_WAIT = timedelta(seconds=2), timedelta(minutes=10)
READ_EVERY = timedelta(seconds=1)
SAVE_CURSOR_EVERY = timedelta(hours=1)
"""While there are no events. A cursor that was never saved anew would expire."""


def wait_after(failures: int) -> timedelta:
    """How long to wait before the next try: twice as long after each failure, up to a limit."""
    return min(FIRST_WAIT * (1 << min(failures - 1, 20)), LONGEST_WAIT)


class Outbox:
    """The messages that one webhook is owed.

    Its progress is held here and saved when the database allows, so sending never waits for a writer.
    Whatever was not saved is sent again by the next worker.
    """

    def __init__(self, webhook: models.Webhook, now: datetime) -> None:
        self.webhook = webhook
        self.is_saved = True
        self._is_behind = False
        self._queue = deque([Message(**webhook.unsent)] if webhook.unsent else [])
        self._log: deque[models.Delivery] = deque(maxlen=KEPT_DELIVERIES)
        self._read_at = self._save_at = now
        self._asked = (webhook.tests_made, webhook.retries_made)
        """The counts of tests and retries that the message under way answers."""

    @property
    def has_more_to_read(self) -> bool:
        """Whether the last page of the feed left nothing to send, and yet was not its end."""
        return self.webhook.active and self._is_behind and not self._queue

    def follow(self, stored: models.Webhook) -> None:
        """Take over what administrators have set since."""
        for name in models.Webhook.SETTINGS:
            setattr(self.webhook, name, getattr(stored, name))

    def next_message(self, now: datetime) -> Message | None:
        """The message that is due, if any. `record` what came of it before asking again."""
        webhook = self.webhook
        self._asked = (webhook.tests_asked, webhook.retries_asked)
        if webhook.awaits_test:
            return trial_message(now)
        if not webhook.active or (webhook.retry_at and now < webhook.retry_at and not webhook.awaits_retry):
            return None
        if not self._queue and (self._is_behind or now >= self._read_at):
            self._read(now)
        return self._queue[0] if self._queue else None

    def _read(self, now: datetime) -> None:
        self._read_at = now + READ_EVERY
        try:
            page = read_feed(self.webhook.cursor, limit=100)
        except (StartAgain, BadCursor):
            self._queue.append(event_message(Event.everything(), current_cursor()))
            return
        self._queue.extend(map(event_message, page.events, page.cursors))
        self._is_behind = page.more
        if not page.events:
            self.webhook.cursor = page.cursor
            self.is_saved = self.is_saved and now < self._save_at

    def record(self, message: Message, delivery: models.Delivery, now: datetime) -> None:
        """Note a try at the message that `next_message` gave."""
        webhook = self.webhook
        self._log.append(delivery)
        self.is_saved = False
        if message.cursor is None:
            webhook.tests_made = self._asked[0]
            if delivery.succeeded:
                webhook.retry_at = None  # It works again, so what waits need not wait longer.
            return
        webhook.retries_made = self._asked[1]
        if delivery.succeeded:
            self._queue.popleft()
            webhook.cursor, webhook.delivered_at = message.cursor, now
            webhook.unsent = webhook.failing_since = webhook.retry_at = None
            webhook.failures, webhook.fault = 0, ""
            return
        if not webhook.failures:
            logger.warning(
                "The webhook “%s” is failing, and will be tried again. %s", webhook, delivery.outcome
            )
            webhook.failing_since = now
        webhook.failures += 1
        webhook.unsent, webhook.fault = message._asdict(), delivery.outcome
        webhook.retry_at = now + wait_after(webhook.failures)

    def save(self, now: datetime) -> None:
        """Store its progress and its log, unless the webhook has been deleted."""
        progress = {name: getattr(self.webhook, name) for name in models.Webhook.PROGRESS}
        with transaction.atomic():
            if models.Webhook.objects.filter(pk=self.webhook.pk).update(**progress) and self._log:
                models.Delivery.objects.bulk_create(self._log)
                deliveries = models.Delivery.objects.filter(webhook=self.webhook.pk)
                deliveries.exclude(pk__in=deliveries.values("pk")[:KEPT_DELIVERIES]).delete()
        self._log.clear()
        self.is_saved, self._save_at = True, now + SAVE_CURSOR_EVERY
