"""`python -m tests.postgres COMMAND…` runs a command with the DATABASE_URL of a throw-away cluster."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote


def find_programs():
    """The folder of initdb, which Debian keeps off PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    initdb = debian[-1] if debian else shutil.which("initdb")
    return initdb and Path(initdb).parent


@contextmanager
def cluster(*settings):
    """Yields the URL of a cluster that listens only on a socket in its own private folder."""
    programs = find_programs()
    if not programs:
        sys.exit("PostgreSQL is not installed: initdb was not found.")
    owner = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
    with tempfile.TemporaryDirectory(prefix="tierbook-pg-") as folder:
        if owner:
            shutil.chown(folder, owner)

        def run(program, *args):
            command = [programs / program, "-D", f"{folder}/data", *args]
            subprocess.run(command, check=True, user=owner, cwd=folder, stdout=subprocess.DEVNULL)

        run(
            "initdb",
            "--username=tierbook",
            "--auth=trust",
            "--encoding=UTF8",
            "--locale=C.UTF-8",
            "--no-sync",
        )
        options = " ".join(
            f"-c {each}" for each in ("listen_addresses=", f"unix_socket_directories={folder}", *settings)
        )
        run("pg_ctl", "--wait", f"--log={folder}/log", f"--options={options}", "start")
        try:
            yield f"postgres://tierbook@{quote(folder, safe='')}/postgres"
        finally:
            run("pg_ctl", "--wait", "--mode=immediate", "stop")


if __name__ == "__main__":
    with cluster("fsync=off") as url:
        sys.exit(subprocess.call(sys.argv[1:], env={**os.environ, "DATABASE_URL": url}))
