"""How many small, random changes to the package its Python tests catch: `python tests/mutations.py SEED COUNT [BASE]`.

With BASE, a git revision, four fifths of the changes are made in the lines that were written since then.
Each change is made in a copy, and meets the tests that run its line, the quickest first. mutmut does not fit, since it
wraps functions whose source `wasm` must read; cosmic-ray would run the whole suite each time. It needs to fork.
"""

import ast
import copy
import importlib
import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from functools import cache
from itertools import zip_longest
from multiprocessing import get_context
from multiprocessing.connection import wait
from pathlib import Path

import coverage
import pytest

Process = get_context("fork").Process
ROOT = Path(__file__).parents[1]
LINES = ROOT / ".cache" / "tested-lines.json"
SECONDS = 25
"""Of tests, for each change. One that outlasts them counts as a survivor."""
PINNING = ("test_no_public_name_or_parameter_is_lost", "test_parameter_tables", "test_declarations")
SWAPS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add, ast.Div: ast.Mult, ast.FloorDiv: ast.Mult}
SWAPS |= {ast.Lt: ast.GtE, ast.LtE: ast.Lt, ast.Gt: ast.LtE, ast.GtE: ast.Gt, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq}
SWAPS |= {ast.And: ast.Or, ast.Or: ast.And, ast.Is: ast.IsNot, ast.IsNot: ast.Is, ast.In: ast.NotIn, ast.NotIn: ast.In}
SWAPS |= {ast.LShift: ast.RShift, ast.RShift: ast.LShift, ast.Mod: ast.FloorDiv}


def changed(node):
    """The node with one thing wrong, if there is a way."""
    new = copy.deepcopy(node) if isinstance(node, ast.expr) else None
    if isinstance(node, ast.BinOp | ast.BoolOp) and type(node.op) in SWAPS:
        new.op = SWAPS[type(node.op)]()
    elif isinstance(node, ast.Compare):
        new.ops[0] = SWAPS[type(node.ops[0])]()
    elif isinstance(node, ast.UnaryOp) and not isinstance(node.op, ast.UAdd):
        new = node.operand
    elif isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        new.value = not node.value if isinstance(node.value, bool) else node.value + 1
    elif isinstance(node, ast.Name) and node.id in ("min", "max", "any", "all"):
        new.id = {"min": "max", "max": "min", "any": "all", "all": "any"}[node.id]
    else:
        return None
    return f"({ast.unparse(new)})"


def behaving(node):
    """All nodes but those of checks for programmers, and of the shares that a progress bar shows."""
    if isinstance(node, ast.Assert | ast.Yield | ast.JoinedStr) or getattr(node, "arg", "") == "strict":
        return
    yield node
    is_part = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "as_part"
    for child in node.args[:1] if is_part else ast.iter_child_nodes(node):
        yield from behaving(child)


def all_changes():
    for path in sorted((ROOT / "py").rglob("*.py")):
        for node in behaving(ast.parse(path.read_text(encoding="utf-8"))):
            if new := changed(node):
                place = node.lineno, node.col_offset, node.end_lineno, node.end_col_offset
                yield path.relative_to(ROOT).as_posix(), place, ast.unparse(node), new


def lines_since(base):
    """As (file, line)."""
    difference = subprocess.check_output(["git", "diff", "--unified=0", base, "--", "py"], encoding="utf-8")
    for part in difference.split("\n+++ b/")[1:]:
        for start, count in re.findall(r"(?m)^@@ \S+ \+(\d+)(?:,(\d+))? @@", part):
            yield from ((part.partition("\n")[0], int(start) + line) for line in range(int(count or 1)))


def sample(seed, count, base):
    changes, pick = list(all_changes()), random.Random(seed).sample
    if base is None:
        return pick(changes, count)
    lines, new, old = set(lines_since(base)), [], []
    for change in changes:
        (new if (change[0], change[1][0]) in lines else old).append(change)
    return pick(old, count // 5) + pick(new, count - count // 5)


class Recorder:
    def __init__(self):
        self.coverage, self.seconds = coverage.Coverage(data_file=None, source=[str(ROOT / "py")]), defaultdict(float)

    def pytest_runtest_setup(self, item):
        self.coverage.switch_context(item.nodeid)

    def pytest_runtest_logreport(self, report):
        self.seconds[report.nodeid] += report.duration


def record_lines():
    recorder = Recorder()
    recorder.coverage.start()
    if pytest.main(["-p", "no:cacheprovider"], [recorder]):
        sys.exit(1)
    recorder.coverage.stop()
    data, names = recorder.coverage.get_data(), list(recorder.seconds)
    number = {name: index for index, name in enumerate(names)}
    lines = {
        Path(file).relative_to(ROOT).as_posix(): {
            line: [number[test] for test in tests if test] for line, tests in data.contexts_by_lineno(file).items()
        }
        for file in data.measured_files()
    }
    LINES.write_text(json.dumps({"tests": list(recorder.seconds.items()), "lines": lines}))


@cache
def statements(file):
    """Each of a file's own statements, with the names that it defines and the lines on which it uses any."""
    found = []
    for statement in ast.parse((ROOT / file).read_text(encoding="utf-8")).body:
        names = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
        own = (
            {statement.name}
            if hasattr(statement, "name")
            else {node.id for node in names if type(node.ctx) is ast.Store}
        )
        found.append((statement.end_lineno, own, [(node.id, node.lineno) for node in names]))
    return found


def numbers_of_users(lines, file, line, depth=3):
    """A constant, a cached table or a translated loop shows no test on its own line, so those of its users stand in."""
    defined = next(own for end, own, _ in statements(file) if line <= end)
    for other in [file] if all(name[0] == "_" for name in defined) else lines:
        for place in {place for _, _, uses in statements(other) for name, place in uses if name in defined}:
            yield from lines[other].get(str(place)) or (
                numbers_of_users(lines, other, place, depth - 1) if depth else ()
            )


def tests_for(known, file, line):
    """Those of the line, those that pin declarations, and then those of its users and of its file."""
    lines, tests = known["lines"][file], known["tests"]
    pinning = [number for number, (name, _) in enumerate(tests) if any(word in name for word in PINNING)]
    of_users, of_file = set(numbers_of_users(known["lines"], file, line)), set().union(*lines.values())
    chosen, left = {}, SECONDS
    for numbers in (lines.get(str(line), []), pinning, of_users, of_file):
        functions = defaultdict(list)
        for name, seconds in sorted((tests[number] for number in numbers), key=lambda test: test[1]):
            functions[name.partition("[")[0]].append((name, seconds))
        for cases in functions.values():
            random.Random(0).shuffle(cases)
        # One case of each function, then another of each.
        for name, seconds in filter(None, (test for turn in zip_longest(*functions.values()) for test in turn)):
            if name not in chosen and seconds < left:
                chosen[name], left = seconds, left - seconds
    return list(chosen)


class InOrder:
    def __init__(self, names):
        self.places = {name: place for place, name in enumerate(names)}

    def pytest_collection_modifyitems(self, items):
        items[:] = sorted(
            (item for item in items if item.nodeid in self.places), key=lambda item: self.places[item.nodeid]
        )


def run_changed(change, tests, folder):
    file, (line, column, end_line, end_column), _, new = change
    for name in ("py", "tests/python", "docs"):
        shutil.copytree(ROOT / name, Path(folder, name))
    for name in ("README.md", "LICENSE", "pytest.ini"):
        shutil.copy(ROOT / name, folder)
    os.chdir(folder)
    lines = Path(file).read_bytes().splitlines(keepends=True)
    lines[line - 1 : end_line] = [lines[line - 1][:column] + new.encode() + lines[end_line - 1][end_column:]]
    Path(file).write_bytes(b"".join(lines))
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    os.setpgid(0, 0)
    signal.alarm(4 * SECONDS)
    files = dict.fromkeys(name.partition("::")[0] for name in tests)
    status = pytest.main(["-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider", *files], [InOrder(tests)])
    os._exit(status not in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED))


def outcomes(changes, known):
    """Each change, and whether it was caught: by a failure, a crash or a hang."""
    waiting, running = list(changes), {}
    while waiting or running:
        while waiting and len(running) < os.cpu_count():
            change, folder = waiting.pop(), tempfile.TemporaryDirectory()
            child = Process(target=run_changed, args=(change, tests_for(known, change[0], change[1][0]), folder.name))
            child.start()
            running[child.sentinel] = child, change, folder
        for ended in wait(running):
            child, change, folder = running.pop(ended)
            child.join()
            with suppress(ProcessLookupError):  # Whatever it has started.
                os.killpg(child.pid, signal.SIGKILL)
            folder.cleanup()
            yield change, child.exitcode != 0


def main(seed, count, base=None):
    os.chdir(ROOT)
    sources = [*ROOT.glob("py/**/*.py"), *ROOT.glob("tests/python/**/*.py")]
    if not LINES.exists() or LINES.stat().st_mtime < max(path.stat().st_mtime for path in sources):
        (apart := Process(target=record_lines)).start()
        apart.join()
        if apart.exitcode:
            sys.exit("The tests must pass first.")
    known, started = json.loads(LINES.read_text()), time.monotonic()
    for name in ("numpy", "cv2", "pydicom", "tifffile", "wasmtime"):
        importlib.import_module(name)  # Once, and not in each child.
    changes, caught = sample(int(seed), int(count), base), 0
    for (file, place, old, new), is_caught in outcomes(changes, known):
        caught += is_caught
        if not is_caught:
            print(f"{file}:{place[0]}:{place[1]}: {old[:80]} -> {new[:80]}", flush=True)
    print(f"{caught} of {count} caught, in {time.monotonic() - started:.0f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
