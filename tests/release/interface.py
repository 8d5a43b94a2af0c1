"""The public interface of the running code, as plain facts that two versions can be compared by.

Each part of it, such as a function, a command or an object in an answer, `has` facts that a caller may
rely on, and `needs` what a caller must give. A later version may have more, and need less.
"""

import dataclasses
import inspect
import json
import os
import re
import runpy
from collections import defaultdict
from enum import Enum
from functools import partial
from importlib import import_module
from pkgutil import resolve_name
from typing import get_type_hints
from unittest.mock import patch

from django.core.management import BaseCommand, get_commands, load_command_class
from django.test import Client
from django.urls import URLResolver, get_resolver

from tests.release.doors import command, findings

PACKAGES = ("catalog", "contracts", "pricing", "pricing_site")


class Interface:
    def __init__(self):
        self.parts = defaultdict(lambda: {"has": set(), "needs": set()})

    def has(self, part, *facts):
        self.parts[part]["has"].update(facts)

    def needs(self, part, *facts):
        self.parts[part]["needs"].update(facts)

    def as_data(self):
        return {
            name: {side: sorted(facts) for side, facts in part.items() if facts}
            for name, part in sorted(self.parts.items())
        }


def public_names(manual):
    """By module, the names in the table of docs/python.md. `Class.attribute` is one that may only be read."""
    public = {}
    for path, cell in re.findall(r"^\| `(pricing[\w.]*)` \| (.*) \|$", manual, re.MULTILINE):
        first, *rest = re.findall(r"`([\w.]+)`", cell)
        public[path] = [f"{first}.{name}" for name in rest] if cell.startswith("Reading") else [first, *rest]
    return public


def describe(public):
    """The whole interface, given its `public_names`. Commands' output is read from the site in use."""
    found = Interface()
    _python_names(found, public)
    _commands(found)
    _routes(found, get_resolver().url_patterns)
    _environment(found)
    _api(found, Client().get("/api/v1/openapi.json").json())
    _fields(found, "output dump_setup", json.loads(command("dump_setup")))
    _fields(found, "output check_prices --json", findings())
    return found.as_data()


def breaks(released, today):
    """What would stop a program that was written against the release."""
    for name, old in released.items():
        if name not in today:
            yield f"{name}: is gone"
            continue
        new = today[name]
        yield from (
            f"{name}: has lost “{fact}”" for fact in old.get("has", ()) if fact not in new.get("has", ())
        )
        yield from (
            f"{name}: now needs “{fact}”" for fact in new.get("needs", ()) if fact not in old.get("needs", ())
        )


def _python_names(found, public):
    for path, names in public.items():
        for name in names:
            owner, _, attribute = name.partition(".")
            part = f"python {path}.{owner}"
            try:
                value = resolve_name(f"{path}:{owner}")
            except (ImportError, AttributeError):
                continue
            if not attribute:
                (_class if inspect.isclass(value) else _signature)(found, part, value)
            elif _has_attribute(value, attribute):
                found.has(part, attribute)


def _has_attribute(kind, path):
    name, _, rest = path.partition(".")
    hints = get_type_hints(kind) if dataclasses.is_dataclass(kind) else {}
    if not rest:
        return name in hints or hasattr(kind, name)
    if isinstance(getattr(kind, name, None), property):
        hints[name] = get_type_hints(getattr(kind, name).fget)["return"]
    return _has_attribute(hints.get(name), rest)


def _class(found, part, kind):
    if issubclass(kind, Enum):
        found.has(part, *(f"{member.name} = {member.value!r}" for member in kind))
    elif issubclass(kind, Exception):
        found.has(part, *(f"is caught as {base.__name__}" for base in kind.__mro__[:-2]))
    elif getattr(kind, "_is_protocol", False):
        # A site implements these, so even an optional parameter is one more that it must take.
        for name, method in inspect.getmembers(kind, inspect.isfunction):
            if not name.startswith("_"):
                call = f"{name}({', '.join(inspect.signature(method).parameters)})"
                found.has(part, call)
                found.needs(part, call)
    else:
        _signature(found, part, kind)
        if dataclasses.is_dataclass(kind):
            found.has(part, *(f"dataclass field {field.name}" for field in dataclasses.fields(kind)))
        found.has(part, *(f"named tuple field {name}" for name in getattr(kind, "_fields", ())))
        for name in ("optimize", "offers"):
            if inspect.isfunction(getattr(kind, name, None)):
                _signature(found, f"{part}.{name}", getattr(kind, name))


def _signature(found, part, function):
    found.has(part)
    for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items(), 1):
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            found.has(part, f"argument {place} is {name}")
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            found.has(part, f"keyword {name}")
        if parameter.default is not parameter.empty:
            found.has(part, f"{name} defaults to {parameter.default!r}")
        elif parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            found.needs(part, name)


def _commands(found):
    common = {action.dest for action in BaseCommand().create_parser("", "")._actions}
    for name, app in get_commands().items():
        if app.partition(".")[0] not in PACKAGES and name != "axes_reset":
            continue
        part, place = f"command {name}", 0
        found.has(part)
        for action in load_command_class(app, name).create_parser("", name)._actions:
            if action.dest in common:
                continue
            place += not action.option_strings
            for option in action.option_strings or [f"argument {place}"]:
                found.has(part, option if action.nargs == 0 else f"{option} VALUE")
                found.has(part, *(f"{option} {choice}" for choice in action.choices or ()))
            if action.required:
                found.needs(part, action.option_strings[0] if action.option_strings else f"argument {place}")


def _routes(found, patterns, prefix="/"):
    """A parameter's name is no part of an address, so it is left out."""
    for entry in patterns:
        route = re.sub(r"\(\?P<\w+>[^)]*\)|<\w+>", "<str>", str(entry.pattern).strip("^$"))
        route = prefix + re.sub(r"<(\w+):\w+>", r"<\1>", route)
        if isinstance(entry, URLResolver):
            _routes(found, entry.url_patterns, route)
        elif route.startswith("/api/"):
            found.has(f"route {route}")  # The schema gives the methods.
        else:
            found.has(f"route {route}", *_methods(entry.callback))


def _methods(view):
    """Those that Django's `require_http_methods` lets through to a view, which by default are both."""
    methods = {"GET", "POST"}
    while view:
        if inspect.isfunction(view):
            methods &= set(inspect.getclosurevars(view).nonlocals.get("request_method_list", methods))
        view = getattr(view, "__wrapped__", None)
    return methods


def _environment(found):
    """The variables that the settings really read."""

    class Watched(dict):
        def get(self, name, default=None):
            if name.startswith(("TIERBOOK_", "DATABASE_")):
                found.has("environment", name)
            return super().get(name, default)

    with patch("os.environ", Watched(os.environ)):
        runpy.run_path(import_module("pricing_site.settings").__file__)


def _api(found, document):
    walk = partial(_schema, found, document["components"]["schemas"])
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            part = f"api {method.upper()} {re.sub(r'{.*?}', 'ID', path)}"
            query = [each for each in operation.get("parameters", ()) if each["in"] == "query"]
            fields = {each["name"]: each["schema"] for each in query}
            required = [each["name"] for each in query if each.get("required")]
            walk(f"{part} query", {"properties": fields, "required": required}, asked=True)
            for media, body in operation.get("requestBody", {}).get("content", {}).items():
                kinds = walk(f"{part} request", body["schema"], asked=True)
                found.has(part, *(f"takes {media}: {kind}" for kind in kinds))
            for status, response in operation["responses"].items():
                answer = f"{part} {status}" if int(status) < 400 else "api refusal"
                found.has(part, f"answers {status}")
                for body in response.get("content", {}).values():
                    walk(answer, body["schema"], asked=False)


def _schema(found, named, part, schema, *, asked):
    """Note the fields of the objects in a JSON schema, and give the types and values that it allows."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        # Within itself it is only an object, so that a schema which holds itself comes to an end.
        return _schema(found, named | {name: {"type": "object"}}, part, named[name], asked=asked)
    walk = partial(_schema, found, named, asked=asked)
    kinds = schema.get("type", [])
    allowed = {kinds} if isinstance(kinds, str) else set(kinds)
    allowed.update(map(json.dumps, schema.get("enum", [schema["const"]] if "const" in schema else [])))
    for other in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())):
        allowed |= walk(part, other)
    if "items" in schema:
        allowed |= {f"of {each}" for each in walk(part, schema["items"])}
    for name, field in schema.get("properties", {}).items():
        found.has(part, *([f"{name}: {kind}" for kind in walk(f"{part}.{name}", field)] or [name]))
    if asked and "properties" in schema:
        found.needs(part, *schema.get("required", ()))
    return allowed if asked else allowed - {"null"}


def _fields(found, part, data):
    if isinstance(data, dict):
        found.has(part, *data)
        for name, value in data.items():
            _fields(found, f"{part}.{name}", value)
    elif isinstance(data, list):
        for value in data:
            _fields(found, part, value)
