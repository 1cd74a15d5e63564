"""Runs the ebb binary that the environment variable EBB names."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EBB = os.environ.get("EBB", str(ROOT / "build" / "ebb"))
CELLS = ROOT / "config" / "cells"


def ebb(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run([EBB, *arguments], capture_output=True, text=True, timeout=300)


class CommandTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def file(self, name: str, content: str | bytes) -> Path:
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def output(self, *arguments: str | Path) -> str:
        """What a run that must succeed prints."""
        run = ebb(*arguments)
        self.assertEqual(run.returncode, 0, run.stderr)
        return run.stdout

    def refusal(self, *arguments: str | Path) -> str:
        """The message of a run that must end as bad usage or input, with nothing on standard output."""
        run = ebb(*arguments)
        self.assertEqual((run.returncode, run.stdout), (2, ""), run.stderr)
        return run.stderr
