"""tools/soak, for a moment."""
import json
import os
import subprocess
import sys

from command import CELLS, EBB, ROOT, CommandTest

# Stands in for ebb: it prints progress and a summary, and may take memory meanwhile.
STAND_IN = """#!%s
import sys, time
kept = []
for second in range(1, 11):
    kept.append(b"x" * %d)
    print(f"{second:7.3f} s  FDD", file=sys.stderr, flush=True)
    time.sleep(0.05)
print(%r)
"""


def soak(*arguments, ebb=EBB):
    command = [sys.executable, ROOT / "tools" / "soak", "--phy", "model", "--seconds", "10", *arguments]
    return subprocess.run(command, capture_output=True, text=True, env={**os.environ, "EBB": str(ebb)})


class Soak(CommandTest):
    def test_it_passes_a_sound_run_and_names_each_fault(self):
        cell = CELLS / "soak" / "extensions.yaml"
        summary = json.loads(self.output("sim", cell, "--phy", "model", "--seconds", "10", "--json"))

        def verdict(leak):
            program = self.file("ebb", STAND_IN % (sys.executable, leak, json.dumps(summary)))
            program.chmod(0o755)
            run = soak(cell, ebb=program)
            return run.returncode, run.stdout

        self.assertEqual(verdict(0)[0], 0)
        summary["violations"] = 3
        summary["ledger"]["ul"]["duplicate_bytes"] = 40
        summary["ledger"]["discrepancies"] = ["uplink blocks: 1 by the MAC"]
        status, text = verdict(2**20)
        self.assertEqual(status, 1)
        for fault in ("3 violations", "40 duplicate bytes", "1 by the MAC", "memory grew"):
            self.assertIn(fault, text)
