"""Whole sites, each with a data folder and a SQLite file of its own."""

import re
import subprocess
from contextlib import contextmanager

import requests

from tests.processes import PATIENCE, running


def own_site(folder, **environment):
    """The environment for `running`, in place of the test database."""
    real = {"DJANGO_SETTINGS_MODULE": "pricing_site.settings", "DATABASE_URL": ""}
    return {**real, "TIERBOOK_DATA_DIR": str(folder), **environment}


def output_of(*arguments, **environment):
    with running(*arguments, **environment) as child:
        return child.succeeds()


def complaint_of(*arguments, **environment):
    with running(*arguments, **environment) as child:
        assert child.wait(PATIENCE) == 1, child.output
        assert "Traceback" not in child.output
        return child.output


def browser():
    session = requests.Session()
    session.trust_env = False  # No proxy stands between us and loopback.
    return session


@contextmanager
def serving(*arguments, **environment):
    """A server on a free port that answers at its `url`."""
    with running(*arguments, "--port", 0, **environment) as child, browser() as session:
        child.url = child.wait_until(lambda: re.search(r"(http://\S+)/admin/", child.output), "the address")[
            1
        ]
        assert session.get(f"{child.url}/healthz", timeout=PATIENCE).json() == {"status": "ok"}
        yield child


def passwords_in(output):
    return dict(re.findall(r"User: (\S+) +Password: (.+)", output))


def sign_in(session, url, username, password):
    """The page that signing in leads to."""
    session.get(f"{url}/admin/login/", timeout=PATIENCE)
    form = {"username": username, "password": password, "csrfmiddlewaretoken": session.cookies["csrftoken"]}
    return session.post(f"{url}/admin/login/?next=/admin/", form, timeout=PATIENCE)


def family_of(child):
    """The live processes in its group: by id, the parent and the command line."""
    table = subprocess.check_output(["ps", "-A", "-ww", "-o", "pgid=,pid=,ppid=,stat=,args="], text=True)
    rows = (line.split(None, 4) for line in table.splitlines())
    return {
        int(pid): (int(parent), command)
        for group, pid, parent, state, command in rows
        if int(group) == child.pid and not state.startswith("Z")
    }
