"""Reference pages, from the signatures and numpydoc docstrings of public names."""

import doctest
import importlib
import inspect
import json
import pkgutil
import re
import textwrap
from base64 import b64decode
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import griffe

import qupid

NOTEBOOKS = Path(__file__).resolve().parents[1] / "nbs"
FIGURES = ("plots", "widgets")


def public_modules() -> list[ModuleType]:
    names = [m.name for m in pkgutil.iter_modules(qupid.__path__) if not m.name.startswith("_")]
    return [importlib.import_module(f"qupid.{name}") for name in names]


def members(thing: Any) -> dict[str, Any]:
    """The public methods and properties that we wrote for a class, inherited ones included."""
    ours = [base for base in getattr(thing, "__mro__", ()) if base.__module__.startswith("qupid")]
    found = {name: getattr(thing, name) for base in ours for name in vars(base) if name[0] != "_"}
    return {
        name: value
        for name, value in found.items()
        if (inspect.isroutine(value) or isinstance(value, property)) and "_request" not in name
    }


def has_signature(thing: Any) -> bool:
    return callable(thing) and not (inspect.isclass(thing) and issubclass(thing, Warning))


def sections(thing: Any) -> list[Any]:
    return griffe.Docstring(inspect.getdoc(thing) or "").parse("numpy", warnings=False)


def quarto_anchor(heading: str) -> str:
    """JupyterLab's anchors keep a heading's case and punctuation, and Quarto's do not."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class Cell(NamedTuple):
    page: str
    link: str  # to its section
    title: str
    source: str
    pictures: list[str]


@cache
def _cells() -> list[Cell]:
    """Each code cell of the pages, in reading order."""
    cells = []
    for folder in (".", "data", "guides", "case_studies", "api", "internals/plots"):
        for path in sorted((NOTEBOOKS / folder).glob("*.ipynb")):
            link = page = path.relative_to(NOTEBOOKS).as_posix()
            title = chapter = ""
            for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
                source = "".join(cell["source"])
                if cell["cell_type"] == "code":
                    outputs = [output.get("data", {}) for output in cell["outputs"]]
                    pictures = ["".join(d["image/png"]) for d in outputs if "image/png" in d]
                    cells.append(Cell(page, link, title, source, pictures))
                    continue
                for marks, heading in re.findall(r"(?m)^(##?) (.+)", source):
                    title = chapter = chapter or heading
                    if marks == "##":
                        anchor = quarto_anchor(heading).lstrip("0123456789-")
                        link, title = f"{page}#{anchor}", f"{chapter}: {heading}"
    return cells


def _drawings(name: str) -> list[Cell]:
    """The cells that draw a figure, those with the fewest other figures first."""
    found = [cell for cell in _cells() if cell.pictures and re.search(rf"\b{name}\(", cell.source)]
    return sorted(found, key=lambda cell: len(set(re.findall(r"\bplot_\w+\(", cell.source))))


def lesson(name: str, module: str) -> str:
    """A link to the chapter that defines a name, or else to the page that uses it most."""
    if module == "exceptions":
        return "The book lists it in [What your input means](../guides/input.ipynb#warnings)."
    defining = [c for c in _cells() if re.search(rf"(?m)^(def|class) {name}\b", c.source)]
    using = [c for c in _cells() if re.search(rf"\b{name}\(", c.source)]
    using = [c for c in using if not c.page.startswith(("api/", "internals/"))]
    uses = Counter(cell.page for cell in using)
    using.sort(key=lambda cell: (not cell.page.endswith(f"/{module}.ipynb"), -uses[cell.page]))
    in_chapter = [cell for cell in defining if "/" not in cell.page]
    if not (found := _drawings(name) if module in FIGURES else in_chapter + using + defining):
        raise LookupError(f"No page teaches {name}.")
    return f"The book shows it in [{found[0].title}](../{found[0].link})."


def _as_markdown(text: str) -> str:
    """A docstring's prose, in which only backticks are markup."""
    return re.sub(r'(`[^`]*`)|[][*_$<>@~^"\\]|-(?=-)', lambda m: m[1] or f"\\{m[0]}", text)


def _as_script(example: str) -> str:
    """A doctest without its prompts, and with its results as comments."""
    lines = []
    for step in doctest.DocTestParser().get_examples(example):
        lines += re.sub(r" +# doctest:.*", "", step.source).splitlines()
        lines += [f"# {line}" for line in step.want.splitlines()]
    return "\n".join(lines)


def _signature(name: str, function: Any) -> str:
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    text = re.sub(r"<class 'numpy\.(\w+)'>", r"np.\1", str(inspect.Signature(parameters)))
    return textwrap.fill(name + text, 84, subsequent_indent=" " * (len(name) + 1))


def _item(item: Any, docstring: str) -> str:
    """One parameter, attribute or result, under its heading as the docstring spells it."""
    spelt = re.search(rf"(?m)^{re.escape(item.name)} : (.+)", docstring) if item.name else None
    kind = spelt[1] if spelt else item.annotation or item.name
    name = f"**`{item.name}`** : " if spelt else ""
    text = _as_markdown(" ".join(item.description.split()))
    return f"- {name}*{_as_markdown(str(kind))}*\\\n  {text}"


def _docstring(thing: Any) -> Iterator[str]:
    for section in sections(thing):
        match section.kind.value:
            case "text":
                yield _as_markdown(section.value)
            case "examples":
                yield "**Example**"
                yield from (f"```python\n{_as_script(text)}\n```" for _, text in section.value)
            case "admonition":  # See Also
                for name, text in re.findall(r"(?m)^(\w+) : (.+)", section.value.description):
                    page = next(m.__name__ for m in public_modules() if name in m.__all__)[
                        len("qupid.") :
                    ]
                    yield f"**See also** [`{name}`]({page}.md#{name}). {text}"
            case kind:
                yield f"**{kind.capitalize()}**"
                yield "\n".join(_item(item, inspect.getdoc(thing) or "") for item in section.value)


def _entry(name: str, thing: Any, module: str) -> Iterator[str]:
    yield f"{'###' if '.' in name else '##'} `{name}` {{#{name.replace('.', '-')}}}"
    if isinstance(thing, int):
        yield f"This limit is {thing:,}."
        return
    if has_signature(thing):
        yield f"```python\n{_signature(name.rpartition('.')[2], thing)}\n```"
    summary, *rest = _docstring(thing)
    yield summary if "." in name else f"{summary} {lesson(name, module)}"
    if module in FIGURES:
        yield f'![]({name}.png){{fig-alt="What {name} draws"}}'
    yield from rest
    for member, value in members(thing).items():
        yield from _entry(f"{name}.{member}", value, module)


def _in_order(module: ModuleType) -> list[str]:
    return sorted(module.__all__, key=str.isupper)


def names() -> str:
    """A table of links to all public names."""
    rows = ["| module | names |\n|--|-----|"]
    for module in public_modules():
        page, links = module.__name__.removeprefix("qupid."), []
        for name in _in_order(module):
            mark = "**" * (name in qupid.__all__)
            links.append(f"[{mark}`{name}`{mark}]({page}.md#{name})")
        rows.append(f"| [{module.__name__}]({page}.md) | {', '.join(links)} |")
    return "\n".join(rows)


def files() -> Iterator[tuple[str, bytes]]:
    """The name and content of a page for each public module, and of its pictures."""
    for module in public_modules():
        page = module.__name__.removeprefix("qupid.")
        parts = [f'---\ntitle: "{module.__name__}"\n---', (module.__doc__ or "").partition("\n")[0]]
        for name in _in_order(module):
            parts += _entry(name, getattr(module, name), page)
            if page in FIGURES:
                yield f"{name}.png", b64decode(_drawings(name)[0].pictures[0])
        yield f"{page}.md", "\n\n".join(parts).encode() + b"\n"
