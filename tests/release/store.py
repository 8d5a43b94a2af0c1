"""Record a release: `python -m tests.release.store COMMIT` makes the folder tests/release/COMMIT.

It unpacks that commit, and runs `story.py` with the commit's code on a new SQLite site. It keeps:

    tables.json      every row, and the migrations that had been applied
    uploads/         the stored files
    ids.json         the change sets, uploads and jobs that the tests go on with
    quotes.json      what the release quoted
    records.json     what it showed of the setup, the offers, the history and the uploads
    interface.json   its Python names, commands, routes, settings and fields

To record a later release, install the packages in its constraints.txt, and point the two thresholds in
`story.py` at where it keeps them. Add what it can newly store to `shop.json` and `story.py`, without
changing what is there, and run this. The tests find the new folder by themselves. Never edit a folder, or
record it again from another commit: it stands for the sites that are in use.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import django

from tests.release import TIME_ZONE

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
WIDTH = 400


def run_in_checkout(commit):
    """Run `record` in a process that finds the commit's code first, and only `tests` here."""
    with tempfile.TemporaryDirectory() as checkout:
        archive = subprocess.check_output(["git", "archive", commit, "--", ".", ":!tests"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=checkout, check=True)
        environment = {
            "PYTHONPATH": os.pathsep.join([checkout, str(ROOT)]),
            "DJANGO_SETTINGS_MODULE": "pricing_site.settings",
            "TIERBOOK_ALLOWED_HOSTS": "testserver",
            "TIERBOOK_TIME_ZONE": TIME_ZONE,
        }
        program = f"from tests.release.store import record; record({commit!r})"
        subprocess.run([sys.executable, "-c", program], cwd=checkout, env=environment, check=True)


def record(commit):
    django.setup()
    import pricing
    from tests.release import answers, doors, interface, story, tables

    assert Path(pricing.__file__).is_relative_to(Path.cwd()), "This is not the release's code."
    doors.command("migrate")
    ids = story.tell()
    names = interface.public_names(Path("docs/python.md").read_text("utf-8"))
    files = {
        "tables": tables.dump_tables(),
        "ids": ids,
        "quotes": answers.quotes(),
        "records": answers.records(ids),
        "interface": {"names": names, "parts": interface.describe(names)},
    }
    shutil.copytree("data/uploads", HERE / commit / "uploads")
    for name, data in files.items():
        (HERE / commit / f"{name}.json").write_text(f"{readable(data)}\n", "utf-8")


def readable(data, indent=""):
    """JSON with each row, offer or other small whole on a line of its own."""
    line = json.dumps(data, ensure_ascii=False, default=str)
    is_row = isinstance(data, tuple)
    if len(line) <= WIDTH or is_row or not isinstance(data, dict | list):
        return line
    inner = f"{indent} "
    if isinstance(data, dict):
        members = [f"{json.dumps(key)}: {readable(value, inner)}" for key, value in data.items()]
    else:
        members = [readable(value, inner) for value in data]
    return f"{line[0]}\n{inner}" + f",\n{inner}".join(members) + f"\n{indent}{line[-1]}"


if __name__ == "__main__":
    run_in_checkout(sys.argv[1])
