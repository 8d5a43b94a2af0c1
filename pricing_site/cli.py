"""The `tierbook` command, which is also `manage.py`."""

import atexit
import gc
import os
import sys

from django.core.management import execute_from_command_line

from pricing_site.environment import BadSetting


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pricing_site.settings")
    # Skip Python's slow search for cycles at exit. A command has closed its files and connections by then.
    atexit.register(gc.freeze)
    try:
        execute_from_command_line(sys.argv)
    except BadSetting as error:
        sys.exit(str(error))
