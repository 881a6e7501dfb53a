"""What programs may rely on. A release may add to public-names.txt, but every line in it must stay true."""

import dataclasses
import inspect
from pathlib import Path

import pytest

import tonescope as ts
from tonescope.cli import main, parser
from tonescope.files.formats import FORMATS
from tonescope.ops import OPERATIONS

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
    yield from command_lines()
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


def command_lines():
    """Every command and flag, every choice of an operation, and every format that is written."""
    (commands,) = (action.choices for action in parser()._actions if action.choices)
    for name, command in commands.items():
        flags = [flag for action in command._actions for flag in action.option_strings if flag not in ("-h", "--help")]
        shared = commands["run"]._option_string_actions if name.replace("-", "_") in OPERATIONS else ()
        assert set(shared) <= {"-h", "--help", *flags}
        yield from (f"tonescope {name} {flag}".strip() for flag in ["", *flags] if flag not in shared)
    for name, operation in OPERATIONS.items():
        for parameter, (kind, _) in operation.signature.parameters.items():
            yield from (f"{name} {parameter}: {choice}" for choice in getattr(kind, "choices", ()))
    yield from (f"format: {name}" for name in FORMATS)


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
