"""ImageJ itself, as an oracle: Debian's `libij-java`, run by a JDK. `IMAGEJ_JAR` names another `ij.jar`."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

JAR = Path(os.environ.get("IMAGEJ_JAR", "/usr/share/java/ij.jar"))
# In CI, a missing ImageJ must fail the tests and not skip them.
needs_imagej = pytest.mark.skipif(
    not (os.environ.get("CI") or (JAR.exists() and shutil.which("javac"))), reason="ImageJ or a JDK is not installed"
)


def ask_imagej(requests):
    """An answer for each request, which is the words that `AskImageJ.java` describes. Java starts once for all."""
    command = ["java", "-Djava.awt.headless=true", "-cp", JAR, Path(__file__).with_name("AskImageJ.java")]
    lines = "".join("\t".join(map(str, words)) + "\n" for words in requests)
    printed = subprocess.run(command, input=lines, capture_output=True, encoding="utf-8", check=True).stdout
    return [json.loads(line.removeprefix("answer ")) for line in printed.splitlines() if line.startswith("answer ")]
