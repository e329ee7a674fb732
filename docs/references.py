"""Writes the reference pages that are made from the source: `python docs/references.py`.

A test holds them current, so any change to the public names, arguments or flags shows in their diff.
"""

import dataclasses
import enum
import importlib
import inspect
import re
import typing
from pathlib import Path

import typer

import catq
from catq.algebra.terms.gate import TABLE
from catq.cli.app import build

MODULES = (
    *("catq", "catq.semantics", "catq.optimizer", "catq.prover", "catq.testing", "catq.rewriting", "catq.ibm"),
    *("catq.batch", "catq.drawing", "catq.synthesis", "catq.languages.qio", "catq.languages.lq"),
    "catq.languages.machines",
)
_PLUMBING = {
    *("arity", "but", "children", "frame", "from_arrays", "label", "op", "ops", "starts", "take", "traits", "uses"),
    *("validate", "wires", "with_children", "eighths", "half_turns", "radians", "reduced", "rounded", "terms"),
}
"""Members of morphisms and angles that catq's own packages share, and that may change."""
_NOT_BUILT = {"Angle", "InputError", "Job", "Picture", "Measured"}
"""Classes whose constructors are not shown: users get their values from functions."""
_MADE = "This page is made from the source by `python docs/references.py`."


def _cell(text):
    return " ".join(str(text).split()).replace("|", "\\|")


def _summary(thing):
    text = vars(thing).get("__doc__") if inspect.isclass(thing) else thing.__doc__
    generated = dataclasses.is_dataclass(thing) and (text or "").startswith(f"{thing.__name__}(")
    return "" if generated else _cell((text or "").strip().split("\n\n")[0])


def _call(name, thing):
    shown = [
        parameter.replace(annotation=inspect.Parameter.empty)
        for parameter in inspect.signature(thing.__init__ if inspect.isclass(thing) else thing).parameters.values()
        if parameter.name != "self" and not parameter.name.startswith("_")
    ]
    return name + re.sub(r"<[^<>]*>", "...", str(inspect.Signature(shown)))


def _members(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("catq")]
    own = own[:1] if issubclass(kind, catq.Morphism) else own
    names = {name for base in own for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    names -= _PLUMBING if kind is catq.Angle or issubclass(kind, catq.Morphism) else set()
    return ", ".join(f"`{name}`" for name in sorted(names) if not name.startswith("_"))


def _entry(name, thing):
    if inspect.isclass(thing):
        is_built = "__init__" in vars(thing) and not dataclasses.is_dataclass(thing) and name not in _NOT_BUILT
        members = f" Has {found}." if (found := _members(thing)) else ""
        return f"| `{_cell(_call(name, thing)) if is_built else name}` | {_summary(thing)}{members} |"
    if inspect.isfunction(thing):
        return f"| `{_cell(_call(name, thing))}` | {_summary(thing)} |"
    return None


def api():
    lines = ["# The Python interface", "", _MADE, "`help()` has more on each name.", ""]
    lines += [
        "The names here are kept from release to release. Modules, names and members that are not here are internal."
    ]
    listed = set()
    for module in map(importlib.import_module, MODULES):
        things = {name: getattr(module, name) for name in module.__all__}
        things = {name: thing for name, thing in things.items() if id(thing) not in listed}
        listed.update(map(id, things.values()))
        entries = {name: _entry(name, thing) for name, thing in things.items()}
        lines += ["", f"## `{module.__name__}`", "", "| name | what it is |", "|---|---|"]
        lines += filter(None, entries.values())
        values = [name for name, entry in entries.items() if not entry]
        gates = [name for name in values if name in TABLE]
        for title, names in (("Gates", gates), ("Also", [name for name in values if name not in gates])):
            lines += ["", f"{title}: {', '.join(f'`{name}`' for name in names)}."] if names else []
    return "\n".join(lines) + "\n"


def _command(name, command):
    if subcommands := getattr(command, "commands", None):
        return [line for each, inner in subcommands.items() for line in _command(f"{name} {each}", inner)]
    hints = typing.get_type_hints(inspect.unwrap(command.callback))
    lines = ["", f"## `{name}`", "", inspect.cleandoc(command.help), "", "| argument | meaning |", "|---|---|"]
    for parameter in command.params:
        kinds = (hints[parameter.name], *typing.get_args(hints[parameter.name]))
        choices = "|".join(choice for kind in kinds if isinstance(kind, enum.EnumType) for choice in kind)
        if parameter.param_type_name == "argument":
            shown = (parameter.metavar or parameter.name.upper()).strip("[]")
            shown = shown if parameter.required else f"[{shown}]"
        else:
            value = "" if parameter.is_flag else choices or parameter.metavar or "N"
            shown = f"{', '.join(parameter.opts + parameter.secondary_opts)} {value}".strip()
        default = getattr(parameter.default, "value", parameter.default)
        note = "" if default is None or isinstance(default, bool) or default == "" else f" Default: {default}."
        lines.append(f"| `{_cell(shown)}` | {_cell(parameter.help or '')}{note} |")
    return lines


def command_line():
    lines = ["# The command line", "", _MADE, ""]
    lines += ["Results go to stdout, and progress and errors to stderr. `--json` prints a result or an error as JSON."]
    lines += ["An argument in square brackets may be left out, and so may every option."]
    lines += ["", "| exit status | meaning |", "|---|---|", "| 0 | done, or equal |", "| 1 | different, or rejected |"]
    lines += ["| 2 | bad input |", "| 3 | unknown |", "| 130 | stopped by Ctrl-C before there was a result |"]
    for name, command in typer.main.get_command(build()).commands.items():
        lines += _command(f"catq {name}", command)
    return "\n".join(lines) + "\n"


PAGES = {"api.md": api, "command-line.md": command_line}

if __name__ == "__main__":
    for file, page in PAGES.items():
        Path(__file__).with_name(file).write_text(page(), encoding="utf-8")
