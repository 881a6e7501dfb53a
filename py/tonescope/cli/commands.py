"""Which commands there are, and how `tonescope --help` lists them."""

import argparse
import textwrap
from typing import Any

# Under each heading of the help: the commands, each with the module whose `add_commands` declares it.
# The operations follow these, under their families.
GROUPS = {
    "Measure images": {"histogram": "histogram", "measure": "reporting", "figure": "reporting"},
    "Run a recipe of several steps": {"run": "running", "cube": "running"},
    "Check students' results": {"check": "checking", "identify": "identifying"},
}
_WIDTH, _NAME_WIDTH = 100, 24


class Commands:
    """Where a module declares its commands."""

    def __init__(self, whole: argparse.ArgumentParser) -> None:
        self._choices = whole.add_subparsers(
            prog=whole.prog, required=True, metavar="COMMAND", help="one of those above"
        )
        self._summaries: dict[str, str] = {}
        self._groups = {heading: [*names] for heading, names in GROUPS.items()}

    def add_parser(
        self, name: str, *, help: str, heading: str | None = None, **options: Any
    ) -> argparse.ArgumentParser:
        """`help` is one sentence for the list of commands. A command that is not in `GROUPS` needs a `heading`."""
        self._summaries[name] = f"{help[0].upper()}{help[1:].removesuffix('.')}."
        if heading:
            self._groups.setdefault(heading, []).append(name)
        return self._choices.add_parser(name, **{"description": self._summaries[name], **options})

    def listing(self) -> str:
        def entry(name: str) -> str:
            start = f"  {name}".ljust(_NAME_WIDTH)
            return textwrap.fill(
                self._summaries[name], _WIDTH, initial_indent=start, subsequent_indent=" " * _NAME_WIDTH
            )

        return "\n\n".join("\n".join([f"{heading}:", *map(entry, names)]) for heading, names in self._groups.items())
