"""The feed, which says whose prices for which products may have changed."""

from pricing.services.feed.cursors import BadCursor, StartAgain
from pricing.services.feed.events import Event
from pricing.services.feed.log import restart_feed
from pricing.services.feed.reading import Page, current_cursor, read_feed

__all__ = ["BadCursor", "Event", "Page", "StartAgain", "current_cursor", "read_feed", "restart_feed"]
