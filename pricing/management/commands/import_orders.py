from typing import Any

from pricing.imports.records.orders import OrderUpload
from pricing.management.base import input_file
from pricing.management.importing import ImportCommand, file_name, nothing_imported, read_options
from pricing.services.errors import Refusal


class Command(ImportCommand):
    help = "Store past order lines, on which drafts show their effect. An order that is stored is replaced."

    def handle(self, *args: Any, **given: Any) -> None:
        options, kind = read_options(given), OrderUpload()
        load = kind.plan if given["dry_run"] else kind.run
        with input_file(str(given["file"])) as file:
            plan = load(file=file, name=file_name(given["file"]), options=options, user=None)
        self.tell_problems(plan)
        if plan.errors:
            raise Refusal(nothing_imported(plan))
        if given["dry_run"]:
            self.stdout.write(f"Dry run: {plan.summary}. Nothing was written.")
        else:
            self.stdout.write(f"Stored {plan.summary}.")
