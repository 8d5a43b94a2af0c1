"""The kinds of job, each under a name.

A job's row stores the name of its kind, so the function that does the work can move or be renamed
while jobs are queued. A name, once released, never changes.
"""

from collections.abc import Callable
from importlib import import_module
from typing import TypeVar

from django.conf import settings

Work = Callable[..., None]
W = TypeVar("W", bound=Work)

_WORK_BY_NAME: dict[str, Work] = {}


def job_kind(name: str) -> Callable[[W], W]:
    """Register a function as the work of the jobs called `name`. List its module in `JOB_MODULES`."""

    def register(work: W) -> W:
        _WORK_BY_NAME[name] = work
        return work

    return register


def name_of(work: Work) -> str:
    return {registered: name for name, registered in _WORK_BY_NAME.items()}[work]


def work_named(name: str) -> Work:
    for module in settings.JOB_MODULES:
        import_module(module)
    return _WORK_BY_NAME[name]
