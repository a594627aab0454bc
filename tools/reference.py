"""Reference pages, from the signatures, docstrings and parameter comments of public names."""

import importlib
import inspect
import pkgutil
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from fastcore.docments import docments

import qupid


def public_modules() -> list[ModuleType]:
    names = [m.name for m in pkgutil.iter_modules(qupid.__path__) if not m.name.startswith("_")]
    return [importlib.import_module(f"qupid.{name}") for name in names]


def _signature(name: str, function: Any) -> str:
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    text = re.sub(r"<class 'numpy\.(\w+)'>", r"np.\1", str(inspect.Signature(parameters)))
    return textwrap.fill(name + text, 90, subsequent_indent=" " * (len(name) + 1))


def _entry(name: str, thing: Any, depth: int) -> Iterator[str]:
    yield f"{'#' * depth} `{name}` {{#{name.replace('.', '-')}}}"
    if not callable(thing) and not isinstance(thing, property):
        yield f"A limit: {thing:,}."
        return
    if callable(thing):
        yield f"```python\n{_signature(name.rpartition('.')[2], thing)}\n```"
    yield inspect.getdoc(thing) or ""
    notes = docments(inspect.unwrap(thing)) if callable(thing) else {}
    rows = [
        f"| {'returns' if key == 'return' else f'`{key}`'} | {note} |"
        for key, note in notes.items()
        if note
    ]
    if rows:
        yield "\n".join(["| | |", "|---|------|", *rows])
    for member in vars(thing) if inspect.isclass(thing) else ():
        value = getattr(thing, member)
        if not member.startswith(("_", "set_")) and (
            inspect.isroutine(value) or isinstance(value, property)
        ):
            yield from _entry(f"{name}.{member}", value, depth + 1)


def write(folder: Path) -> None:
    """Write a page for each public module, and an index of all names."""
    folder.mkdir()
    index = [
        '---\ntitle: "Reference"\n---\n',
        "These names are public, and later releases keep them working. Those in bold can also be",
        "imported from `qupid` itself. Anything with a leading underscore may change.\n",
        "| module | names |\n|--|-----|",
    ]
    for module in public_modules():
        page = module.__name__.removeprefix("qupid.")
        parts = [f'---\ntitle: "{module.__name__}"\n---', (module.__doc__ or "").partition("\n")[0]]
        links = []
        for name in sorted(module.__all__, key=str.isupper):
            parts += _entry(name, getattr(module, name), 2)
            mark = "**" * (name in qupid.__all__)
            links.append(f"[{mark}`{name}`{mark}]({page}.md#{name})")
        (folder / f"{page}.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")
        index.append(f"| [{module.__name__}]({page}.md) | {', '.join(links)} |")
    (folder / "index.md").write_text("\n".join(index) + "\n", encoding="utf-8")
