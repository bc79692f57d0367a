"""What the tests of the command share. CTest names the build folder in VBOARD_BUILD."""
import json
import os
import shutil
import subprocess
import tempfile
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any

TOP = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("VBOARD_BUILD", TOP / "build"))
VBOARD = BUILD / "vboard"

FIVE_CHIPS = """
parts:
  tx: {type: tw6872}
  enc: {type: pnx8510}
  dec: {type: tw2960}
  adc: {type: isl98002, address: 0x4D}
  rx: {type: ad9380}
"""


def needs(*programs: str) -> Callable[[Any], Any]:
    missing = [name for name in programs if not shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin")]
    return unittest.skipIf(bool(missing), f"needs {', '.join(missing)}")


class CommandTest(unittest.TestCase):
    """Each test has a folder of its own, in which the command runs."""

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="vboard-test-")))

    def write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text)
        return name

    def run_program(self, *words: object, status: int = 0, typed: str = "") -> "subprocess.CompletedProcess[str]":
        result = subprocess.run([str(word) for word in words], cwd=self.folder, input=typed, text=True,
                                capture_output=True, timeout=500)
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def vboard(self, *words: object, status: int = 0, typed: str = "") -> "subprocess.CompletedProcess[str]":
        return self.run_program(VBOARD, *words, status=status, typed=typed)

    def report(self, folder: str = "out") -> Any:
        return json.loads((self.folder / folder / "report.json").read_text())

    def timeless_report(self, folder: str = "out") -> Any:
        return self.report(folder) | {"wall_s": 0}
