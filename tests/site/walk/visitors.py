"""Making a request as someone, noting what it did, and leaving no trace of it."""

from copy import deepcopy
from io import BytesIO
from typing import NamedTuple
from zipfile import ZipFile

from django.db import connection, transaction
from django.test import Client

from tests.api.calls import secret_for
from tests.site.walk.ledger import Ledger


class Visit(NamedTuple):
    url: str
    """Where it ended, after any redirects that were followed."""
    status: int
    refused: bool
    text: str
    is_html: bool
    queries: int
    writes: list[str]
    unrecorded: list[str]
    """The price-bearing models that it changed with no change set."""


def readable(content):
    """An answer as text. That of a workbook or a zip is all its parts', however deep they lie."""
    if not content.startswith(b"PK\x03\x04"):
        return content.decode(errors="replace")
    with ZipFile(BytesIO(content)) as archive:
        return "\n".join(f"{name}\n{readable(archive.read(name))}" for name in archive.namelist())


class Visitor:
    """Has both the user's session and a token of theirs, since each door must ignore the other's."""

    def __init__(self, user=None, *, token=True, audits=True, **options):
        self.audits = audits
        headers = {"Authorization": f"Bearer {secret_for(user)}"} if token else {}
        self.client = Client(headers=headers, raise_request_exception=False, **options)
        if user:
            self.client.force_login(user)

    def send(self, method, url, data=None, **options):
        statements, cookies = [], deepcopy(self.client.cookies)

        def note(execute, sql, *arguments):
            if "SAVEPOINT" not in sql:
                statements.append(sql)
            return execute(sql, *arguments)

        with transaction.atomic():
            with connection.execute_wrapper(note):
                response = getattr(self.client, method.lower())(url, data, **options)
                text = readable(response.getvalue())
            writes = [
                sql[:60]
                for sql in statements
                if sql.startswith(("INSERT", "UPDATE", "DELETE")) and "django_session" not in sql[:60]
            ]
            ledger = Ledger.read() if writes and self.audits else None
            transaction.set_rollback(True)
        self.client.cookies = cookies
        sent_to = [
            response.get("Location", ""),
            *(each for each, _ in vars(response).get("redirect_chain", ())),
        ]
        return Visit(
            url=response.wsgi_request.get_full_path(),
            status=response.status_code,
            refused=response.status_code in (401, 403, 404, 405)
            or any(each.startswith("/admin/login/") for each in sent_to),
            text=text,
            is_html="html" in response.get("Content-Type", ""),
            queries=len(statements),
            writes=writes,
            unrecorded=ledger.unrecorded_since(Ledger.read()) if ledger else [],
        )
