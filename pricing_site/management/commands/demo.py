from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandParser
from django.utils import timezone

from pricing.management.base import PricingCommand
from pricing_site import demo
from pricing_site.server import serving


class Command(PricingCommand):
    help = "Set up the sample shop, if the database is empty, and serve it on this machine."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=serving.PORT, help="default: %(default)s")
        parser.add_argument("--no-serve", action="store_true", help="only set it up")

    def handle(self, *args: Any, port: int, no_serve: bool, **options: Any) -> None:
        if no_serve:
            self.set_up(
                f"After `serve --port {port}`, Tierbook is at http://{serving.LOOPBACK}:{port}/admin/"
            )
            return
        with serving.listen(serving.LOOPBACK, port) as listener:
            self.set_up(f"Tierbook is at {serving.address(listener)}/admin/")
            serving.serve(listener, processes=2, workers=1)

    def set_up(self, where: str) -> None:
        password_file = settings.DATA_DIR / "demo_passwords.json"
        self.stderr.write("Preparing the database…", style_func=str)
        call_command("migrate", interactive=False, verbosity=0)
        if demo.set_up(password_file=password_file, now=timezone.now()):
            self.stdout.write("The sample shop is loaded.")
        else:
            self.stdout.write("The database holds a shop already, which is left as it is.")
        lines = [
            f"  User: {name:<12} Password: {password or f'(changed; `changepassword {name}` sets another)'}"
            for name, password in demo.passwords(password_file).items()
        ]
        self.stdout.write("\n".join([where, *(lines or ["  Sign in as one of its users."])]))
        self.stdout.flush()
