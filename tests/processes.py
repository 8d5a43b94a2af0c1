"""Real processes on the test database. A test that starts one must be transactional."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import connection

ROOT = Path(__file__).resolve().parent.parent
PATIENCE = 120


def wait_for(condition, what="the condition"):
    """The first true value of `condition()`. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.02)
    return value


class Child(subprocess.Popen):
    """A management command in a process group of its own."""

    def __init__(self, arguments, log, environment):
        self.log = log
        shared = {
            "DJANGO_SETTINGS_MODULE": "tests.child_settings",
            "TIERBOOK_DATA_DIR": str(settings.DATA_DIR),
            "TIERBOOK_TEST_DATABASE": str(connection.settings_dict["NAME"]),
            "PYTHONUNBUFFERED": "1",
        }
        with log.open("ab") as output:
            super().__init__(
                [sys.executable, "-m", "django", *map(str, arguments)],
                cwd=ROOT,
                env={**os.environ, **shared, **environment},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

    @property
    def output(self):
        """Standard output and standard error so far."""
        return self.log.read_text()

    def wait_until(self, condition, what="the condition"):
        """As `wait_for`, but fails at once, with the output, if the process ends first."""

        def holds():
            ended = self.poll() is not None
            value = condition()
            assert value or not ended, f"The process ended before {what}:\n{self.output}"
            return value

        return wait_for(holds, what)

    def succeeds(self):
        """Wait for it to end well, and give its output."""
        assert self.wait(PATIENCE) == 0, self.output
        return self.output


@contextmanager
def running(*arguments, **environment):
    """`with running("worker", NAME="value") as child:`. It and its own children are killed on leaving."""
    with tempfile.TemporaryDirectory() as folder:
        child = Child(arguments, Path(folder) / "output", environment)
        try:
            yield child
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()
