"""The admin's pricing pages, with one package for each.

In a package, `admin` registers a model's list and form, `views` has the other pages, `forms` their forms,
and `urls` their routes. `pages` and `pickers` are shared by all.
"""

from importlib import import_module
from pathlib import Path

for module in sorted(Path(__file__).parent.glob("*/admin.py")):
    import_module(f"{__name__}.{module.parent.name}.admin")
