"""Dates on the pages that Django draws, as on ours."""

DATE_FORMAT = "j M Y"
DATETIME_FORMAT = "j M Y, H:i"
