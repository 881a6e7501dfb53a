"""What `help` shows for each public name: its parameters, what it returns, and an example that runs."""

import dataclasses
import doctest
import inspect
import pydoc
import re
from functools import cached_property

import pytest

import tonescope as ts
from tonescope.registry.signature import Signature


def public_things():
    for name in ts.__all__:
        thing = getattr(ts, name)
        yield name, thing
        for member in vars(thing) if inspect.isclass(thing) else ():
            value = getattr(thing, member)
            if not member.startswith("_") and (inspect.isroutine(value) or isinstance(value, property)):
                yield f"{name}.{member}", value


THINGS = dict(public_things())
PROPERTIES = [name for name, thing in THINGS.items() if isinstance(thing, property | cached_property)]
DECLARED = [name for name, thing in THINGS.items() if hasattr(thing, "__wrapped__")]


def sections_of(thing):
    _, *parts = re.split(r"(?m)^(\w+)\n-+\n", inspect.cleandoc(thing.__doc__))
    return dict(zip(parts[::2], parts[1::2], strict=True))


def explained_in(section):
    """The names of the entries that have a sentence under them."""
    heads = re.findall(r"(?m)^(\w[\w, ]*?)(?: : .+)?\n    \S", section)
    return {name for head in heads for name in head.split(", ")}


@pytest.mark.parametrize("name", [name for name in THINGS if name not in PROPERTIES])
def test_help_has_parameters_a_result_and_an_example_that_runs(name, tmp_path, monkeypatch):
    thing, sections = THINGS[name], sections_of(THINGS[name])
    if inspect.isclass(thing):
        fields = {each.name for each in dataclasses.fields(thing)} if dataclasses.is_dataclass(thing) else set()
        explained = explained_in(sections.get("Parameters", "") + sections.get("Attributes", ""))
        assert {field for field in fields if not field.startswith("_")} <= explained
    else:
        assert explained_in(sections.get("Parameters", "")) == inspect.signature(thing).parameters.keys() - {"self"}
        assert explained_in(sections["Returns"])
    assert not re.search(r"_typing|_Supports|_NestedSequence|dtype\[|Union\[|Annotated\[", pydoc.render_doc(thing))

    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(sections["Examples"], {}, name, None, 0)
    assert any(each.want for each in example.examples)
    assert doctest.DocTestRunner().run(example).failed == 0


@pytest.mark.parametrize("name", PROPERTIES)
def test_a_property_is_explained_in_a_sentence(name):
    assert re.fullmatch(r"(\S+ ){4,}\S+\.", THINGS[name].__doc__.splitlines()[0])


@pytest.mark.parametrize("name", DECLARED)
def test_each_choice_is_explained_in_a_sentence(name):
    entries = re.split(r"(?m)^(?=\w+ : )", sections_of(THINGS[name])["Parameters"])
    by_name = {entry.partition(" ")[0]: re.sub(r"\n {6}", " ", entry) for entry in entries}
    for parameter, (kind, _) in Signature(THINGS[name].__wrapped__).parameters.items():
        assert re.findall(r'(?m)^    - "(.+?)": .+\.$', by_name[parameter]) == [*getattr(kind, "choices", ())]


def test_the_checks_reach_methods_properties_and_operations():
    assert ("Recipe.from_link" in THINGS, "Histogram.counts" in PROPERTIES, "thresholds" in DECLARED) == (True,) * 3
    assert len(re.findall(r'- "', ts.equalize.__doc__.partition("channels : ")[0])) == 10
