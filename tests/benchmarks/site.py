"""A throw-away site on either database, and the processes that work on it."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

import psycopg


class Site:
    def __init__(self, folder, cluster_url, copy_of=None):
        """With no `cluster_url`, on SQLite."""
        self.folder, self.cluster_url = folder, cluster_url
        self.environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
        self.environment.update(DJANGO_SETTINGS_MODULE="pricing_site.settings", TIERBOOK_DATA_DIR=str(folder))
        if copy_of:
            shutil.copytree(copy_of.folder, folder)
        if cluster_url:
            template = copy_of.folder.name if copy_of else "template1"
            self._sql(f'CREATE DATABASE "{folder.name}" TEMPLATE "{template}"')
            self.environment["DATABASE_URL"] = f"{cluster_url.rpartition('/')[0]}/{folder.name}"

    def do(self, work, /, **arguments):
        """Run a function of `tests.benchmarks.work` in a new process, and give its result."""
        return json.loads(subprocess.check_output(self._child(work, arguments), env=self.environment))

    @contextmanager
    def sampling(self, work, /, **arguments):
        """For a generator of `tests.benchmarks.work`: yields a function that gives its next result."""
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(self._child(work, arguments), env=self.environment, **pipes) as process:

            def sample():
                print(file=process.stdin, flush=True)
                return json.loads(process.stdout.readline())

            yield sample

    @contextmanager
    def running(self, *arguments):
        """A management command, which is stopped on leaving."""
        command = [sys.executable, "-m", "django", *arguments]
        with subprocess.Popen(command, env=self.environment, stdout=subprocess.PIPE, text=True) as process:
            try:
                yield process
            finally:
                process.terminate()

    @contextmanager
    def scratch_copy(self):
        copy = Site(self.folder.with_name(f"{self.folder.name}-copy"), self.cluster_url, copy_of=self)
        yield copy
        shutil.rmtree(copy.folder)
        if self.cluster_url:
            self._sql(f'DROP DATABASE "{copy.folder.name}" WITH (FORCE)')

    def _child(self, work, arguments):
        print(f"{self.folder.name}: {work}", file=sys.stderr, flush=True)
        return [sys.executable, "-m", "tests.benchmarks.child", work, json.dumps(arguments)]

    def _sql(self, statement):
        with psycopg.connect(self.cluster_url, autocommit=True) as connection:
            connection.execute(statement)
