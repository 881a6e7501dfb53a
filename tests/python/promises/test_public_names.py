"""What programs may rely on. A release may add to public-names.txt, but every line in it must stay true."""

import dataclasses
import inspect
from pathlib import Path

import pytest

import tonescope as ts
from tonescope.cli import main

KEPT = Path(__file__).with_name("public-names.txt").read_text().splitlines()


def calls(name, function):
    """One line for the name and one per parameter, so that a new keyword changes no old line."""
    yield name
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        how = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"#{place}"
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        if parameter.name != "self":
            yield f"{name}({how} {parameter.name}{default})"


def public_lines():
    for name in ts.__all__:
        thing = getattr(ts, name)
        if inspect.isfunction(thing):
            yield from calls(name, thing)
        elif inspect.isclass(thing) and not issubclass(thing, Exception):
            yield from calls(name, thing) if thing is ts.Recipe else [name]
            fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
            for member in sorted({*fields, *vars(thing)}):
                value = getattr(thing, member, None)
                if not member.startswith("_"):
                    is_method = inspect.isfunction(value) or inspect.ismethod(value)
                    yield from calls(f"{name}.{member}", value) if is_method else [f"{name}.{member}"]
        else:
            yield name


def test_no_public_name_or_parameter_is_lost():
    assert sorted(set(KEPT) - set(public_lines())) == []


def test_every_public_name_is_listed():
    assert sorted(set(public_lines()) - set(KEPT)) == []


@pytest.mark.parametrize(
    ("command", "flags"),
    [("histogram", "--json --csv --plot --bins --channel"), ("run", "-o --output --format --quality --jobs")],
)
def test_the_command_keeps_its_flags(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags.split()) <= set(capsys.readouterr().out.replace(",", " ").split())
