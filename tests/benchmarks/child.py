"""`python -m tests.benchmarks.child NAME JSON` does one piece of work and prints what it measured."""

import json
import resource
import sys
from importlib import import_module

import django

if __name__ == "__main__":
    django.setup()
    result = getattr(import_module("tests.benchmarks.work"), sys.argv[1])(**json.loads(sys.argv[2]))
    unit = 1 if sys.platform == "darwin" else 1024
    print(json.dumps({**result, "peak": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit}))
