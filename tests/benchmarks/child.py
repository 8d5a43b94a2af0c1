"""`python -m tests.benchmarks.child NAME JSON` does a piece of work and prints what it measured.

NAME is a function of `work`, or names its module too. Work that is a generator is measured once more
for each line of standard input.
"""

import json
import resource
import sys
from collections.abc import Generator
from importlib import import_module

import django

if __name__ == "__main__":
    django.setup()
    module, _, name = sys.argv[1].rpartition(".")
    result = getattr(import_module(f"tests.benchmarks.{module or 'work'}"), name)(**json.loads(sys.argv[2]))
    if isinstance(result, Generator):
        for _ in sys.stdin:
            print(json.dumps(next(result)), flush=True)
    else:
        unit = 1 if sys.platform == "darwin" else 1024
        print(json.dumps({**result, "peak": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit}))
