"""The command starts quickly, since it loads only what it runs. The library leaves its caller's process alone."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest
from images import by_pillow, noise
from made_files import tiff
from numpy.testing import assert_array_equal

import tonescope as ts
from tonescope.cli import main, parser


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.png").write_bytes(by_pillow(noise(8, 8), "png"))


def printed(code, **variables):
    env = {
        name: value for name, value in os.environ.items() if name not in ("OPENBLAS_NUM_THREADS", "PYTHONUNBUFFERED")
    }
    env |= {"PYTHONPATH": os.pathsep.join(sys.path), **variables}
    return subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True, check=True).stdout


AS_A_PROCESS = """
import gc, os, sys
from tonescope.cli import as_a_process
print("numpy" in sys.modules)
sys.argv = "tonescope invert in.png -o out.png".split()
try:
    as_a_process()
finally:
    print(os.environ["OPENBLAS_NUM_THREADS"], gc.isenabled(), *sys.modules)
"""


@pytest.mark.parametrize(("variables", "threads"), [({}, "1"), ({"OPENBLAS_NUM_THREADS": "2"}, "2")])
def test_the_command_sets_numpy_up_first_and_imports_one_operation(variables, threads):
    had_numpy, chosen, collects, *modules = printed(AS_A_PROCESS, **variables).split()
    assert (had_numpy, chosen, collects) == ("False", threads, "True")
    assert [name for name in modules if re.match(r"tonescope\.(ops\.|lab|bridge)|tifffile|pydicom", name)] == [
        "tonescope.ops.invert"
    ]
    assert_array_equal(ts.read("out.png").pixels, 255 - noise(8, 8))


def test_the_library_and_main_leave_the_process_as_it_was():
    code = """
import gc, os
state = lambda: (dict(os.environ), gc.isenabled(), gc.get_threshold(), gc.get_freeze_count())
before = state()
from tonescope import *
from tonescope.cli import main
equalize(read("in.png"))
print(main(["invert", "in.png", "-o", "out.png"]), state() == before)
"""
    assert printed(code) == "0 True\n"


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="This system has no CPU affinity")
def test_jobs_are_as_many_as_the_cores_that_may_be_used():
    code = """
import os
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
os.cpu_count = lambda: 64
from tonescope.cli import parser
print(parser().parse_args("invert in.png -o out.png".split()).jobs)
"""
    assert printed(code) == "1\n"


def test_the_help_lists_every_command_under_a_heading_and_its_examples_parse(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    shown = capsys.readouterr().out
    (commands,) = (action.choices for action in parser()._actions if action.choices)
    assert sorted(re.findall(r"(?m)^  ([a-z-]+)  +[A-Z]", shown)) == sorted(commands)
    assert "\nChange images (tone):\n  stretch " in shown
    examples = re.findall(r"(?m)^  tonescope (.*?)  ", shown)
    assert [parser().parse_args(line.split()).command for line in examples if "--help" not in line]


@pytest.mark.parametrize("low", ["-1e-9", "-1E-09", "-.1e-8", "-0.000000001"])
def test_a_negative_number_in_any_notation_is_no_flag(low, tmp_path):
    (tmp_path / "in.tif").write_bytes(tiff(np.float32([[-2e-9, -1.1e-9, 1.1e-9, 2e-9]])))
    assert main(["stretch", "in.tif", "--low-limit", low, "--high-limit", "1e-9", "-o", "out.tif"]) == 0
    assert ts.read("out.tif").pixels.tolist() == [[0, 0, 65535, 65535]]
