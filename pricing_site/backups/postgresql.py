"""Backups of PostgreSQL, in pg_dump's custom format. No step needs more than the database's owner may do."""

import os
import re
import shutil
import subprocess
import time
from functools import cached_property
from pathlib import Path
from typing import Any

import psycopg
from django.db import connection
from psycopg import conninfo, pq, sql

from pricing.services.errors import Refusal
from pricing_site.backups.base import STOP_THE_SITE, Damaged, Database, Migrations, put_in_place

_OTHERS = """
    SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND usename = session_user AND pid <> pg_backend_pid()
    AND backend_type = 'client backend'
"""
_CLEAR_SCHEMA = """
SET lock_timeout = '10s';
DO $$
DECLARE
    kind text;
    names text;
BEGIN
    FOREACH kind IN ARRAY ARRAY['view', 'materialized view', 'table', 'sequence', 'function'] LOOP
        SELECT string_agg(found.identity, ', ') INTO names
        FROM pg_depend AS member, pg_identify_object(member.classid, member.objid, 0) AS found
        WHERE member.refclassid = 'pg_namespace'::regclass
        AND member.refobjid = quote_ident(current_schema())::regnamespace AND found.type = kind
        AND (member.classid, member.objid) NOT IN (SELECT classid, objid FROM pg_depend WHERE deptype = 'e');
        IF names IS NOT NULL THEN
            EXECUTE format('DROP %s %s', kind, names);
        END IF;
    END LOOP;
END $$
"""
"""Also drops the tables that an older backup lacks, which `pg_restore --clean` would leave in the way."""


class PostgreSQL(Database):
    kind, suffix, signature = "PostgreSQL", "dump", b"PGDMP"

    def __init__(self) -> None:
        keywords = {option.keyword.decode() for option in pq.Conninfo.get_defaults()}
        given = connection.get_connection_params()
        self._address = {key: value for key, value in given.items() if key in keywords and value}
        self._schema = "public"
        self._needs_trigrams = False

    @property
    def name(self) -> str:
        return f"“{self._address['dbname']}” on {self._address.get('host', 'this machine')}"

    def dump(self, target: Path) -> Migrations:
        self._run_on_server("pg_dump", "--format=custom", f"--file={target}")
        _read(target, f"--file={os.devnull}")
        return _migrations(target)

    def unpack(self, backup: Path, target: Path) -> Migrations:
        contents = _read(backup, "--list")
        if not (found := re.search(r" TABLE DATA (.+) django_migrations ", contents)):
            return set()
        self._schema, self._needs_trigrams = found[1], " EXTENSION - pg_trgm" in contents
        bare = ["--no-owner", "--no-privileges", "--no-tablespaces"]
        _read(backup, *bare, f"--schema={self._schema}", f"--file={target}")
        with target.open("r+b") as script:  # pg_restore 17 sets this even for a server that lacks it.
            start = script.read(4096).replace(b"\nSET transaction_timeout", b"\n--  transaction_timeout")
            script.seek(0)
            script.write(start)
        return _migrations(backup)

    def require_idle(self) -> None:
        connection.close()
        if self._is_absent():
            return
        for _ in range(10):  # A server takes a moment to notice that a program has gone.
            if not self._ask(_OTHERS):
                return
            time.sleep(0.2)
        raise Refusal(f"The database is in use. {STOP_THE_SITE}")

    def replace(self, unpacked: Path, kept: Path) -> None:
        if self._is_absent():
            self._create()
        steps = [f"--command={each}" for each in self._preparations()]
        copy = unpacked.with_name("replaced")
        if self._holds_a_site():
            try:
                self.dump(copy)
            except (Damaged, Refusal) as error:
                advice = "If it is damaged, point DATABASE_URL at a new, empty database and restore there."
                raise Refusal(f"The database cannot be kept, so it stays. {error}\n{advice}") from None
            put_in_place(copy, kept)
        strict = ["--no-psqlrc", "--quiet", "--single-transaction", "--set=ON_ERROR_STOP=1"]
        try:
            self._run_on_server("psql", *strict, *steps, f"--file={unpacked}", "--command=ANALYZE")
        except Refusal as refusal:
            raise Refusal(f"The restore failed, and the database is as it was. {refusal}") from None

    def _preparations(self) -> list[str]:
        """The statements that leave an empty schema, fit for the backup."""
        current = self._ask("SELECT current_schema()")
        if current not in (None, self._schema):
            raise Refusal(f"The backup is of the schema “{self._schema}”, but this site uses “{current}”.")
        create = sql.SQL("CREATE SCHEMA {}").format(sql.Identifier(self._schema)).as_string()
        trigrams = ["CREATE EXTENSION IF NOT EXISTS pg_trgm"] if self._needs_trigrams else []
        return [_CLEAR_SCHEMA if current else create, *trigrams]

    def _holds_a_site(self) -> bool:
        tables = self._ask(
            "SELECT array_agg(tablename::text) FROM pg_tables WHERE schemaname = current_schema()"
        )
        if tables and not any(table.startswith("pricing_") for table in tables):
            raise Refusal(f"The database {self.name} holds another program's tables. Use an empty one.")
        return bool(tables)

    def _is_absent(self) -> bool:
        try:
            self._ask("SELECT 1")
        except Refusal as refusal:
            if f'database "{self._address["dbname"]}" does not exist' in str(refusal):
                return True
            raise
        return False

    def _create(self) -> None:
        create = sql.SQL("CREATE DATABASE {} ENCODING 'UTF8' TEMPLATE template0")
        try:
            self._ask(create.format(sql.Identifier(self._address["dbname"])), dbname="postgres")
        except Refusal:
            raise Refusal(f"There is no database {self.name}. Create it, owned by the site's role.") from None

    def _ask(self, query: Any, **address: str) -> Any:
        """The first value of the answer, over a connection that holds no lock afterwards."""
        try:
            with psycopg.connect(**self._address | address, autocommit=True) as database:
                answer = database.execute(query)
                return answer.description and answer.fetchall()[0][0]
        except psycopg.Error as error:
            raise Refusal(f"The database cannot be reached: {error}") from None

    @cached_property
    def _version(self) -> int:
        return int(self._ask("SHOW server_version_num")) // 10_000

    def _run_on_server(self, program: str, *arguments: str) -> None:
        """The password goes in the environment, since every user can read a command line."""
        found = re.search(r"\) (\d+)", _run(program, "--version").stdout)
        if found and int(found[1]) < self._version:
            raise Refusal(
                f"{program} is version {found[1]}, too old for the server's {self._version}. "
                f"Install postgresql-client-{self._version}, and put it first on PATH."
            )
        public = {key: value for key, value in self._address.items() if "password" not in key}
        secret = {"PGPASSWORD": self._address["password"]} if "password" in self._address else {}
        target = f"--dbname={conninfo.make_conninfo(**public)}"
        result = _run(program, "--no-password", target, *arguments, **secret)
        if result.returncode:
            raise Refusal(f"{program} said: {_complaint(result)}")


def _migrations(backup: Path) -> Migrations:
    rows = _read(backup, "--data-only", "--table=django_migrations", "--file=-")
    return set(re.findall(r"^\d+\t(\w+)\t(\w+)\t", rows, re.MULTILINE))


def _read(backup: Path, *arguments: str) -> str:
    """What pg_restore makes of a backup, with no database."""
    result = _run("pg_restore", *arguments, str(backup))
    if result.returncode and "unsupported version" in result.stderr:
        raise Refusal("pg_restore is too old for this backup. Install a newer one, and put it first on PATH.")
    if result.returncode and "could not write" in result.stderr:
        raise Refusal(_complaint(result))
    if result.returncode:
        raise Damaged(_complaint(result))
    return result.stdout


def _run(program: str, *arguments: str, **environment: str) -> subprocess.CompletedProcess[str]:
    if not (path := shutil.which(program)):
        raise Refusal(f"{program} is not on PATH. Install PostgreSQL's client programs: postgresql-client.")
    return subprocess.run(
        [path, *arguments],
        env=os.environ | {"LC_MESSAGES": "C"} | environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )


def _complaint(result: subprocess.CompletedProcess[str]) -> str:
    return result.stderr.strip()[-1000:] or f"it ended with status {result.returncode}"
