"""tools/sweep, on this host."""
import csv
import json
import os
import subprocess

from command import CELLS, EBB, ROOT, CommandTest


class Sweep(CommandTest):
    def sweep(self, *arguments, cell=CELLS / "tdd.yaml", ebb=EBB):
        command = [ROOT / "tools" / "sweep", cell, self.folder / "my study", "--ebb", ebb, "--phy", "model"]
        return subprocess.run([*command, "--seconds", "0.2", *arguments], capture_output=True, text=True,
                              env={**os.environ, "PARALLEL_HOME": str(self.folder)})

    def rows(self):
        with (self.folder / "my study" / "results.csv").open(newline="") as file:
            return list(csv.DictReader(file))

    def wrapper(self, script):
        """A command that runs `script`, and then ebb."""
        path = self.file("wrapper", f'#!/bin/sh\n{script}\nexec {EBB} "$@"\n')
        path.chmod(0o755)
        return path

    def test_each_row_is_the_run_that_it_names(self):
        channels = ["{model: awgn, snr_db: -3}", "{model: 'epa', snr_db: 15}"]
        run = self.sweep("--vary", "ues.0.channel", *channels, "--seeds", "1-2",
                         "--set", "cells.0.tdd.config=2")
        self.assertEqual(run.returncode, 0, run.stderr)
        rows = self.rows()
        self.assertEqual([(row["ues.0.channel"], row["seed"], row["error"]) for row in rows],
                         [(channel, seed, "") for channel in channels for seed in "12"])
        self.assertEqual(len({row["dl_mbps"] for row in rows}), 4)
        alone = json.loads(self.output("sim", CELLS / "tdd.yaml", "--set", "cells.0.tdd.config=2", "--set",
                                       f"ues.0.channel={channels[1]}", "--seed", "2", "--seconds", "0.2",
                                       "--phy", "model", "--json"))
        self.assertEqual(float(rows[3]["dl_mbps"]), alone["dl_mbps"])
        self.assertEqual(int(rows[3]["ledger.ul.blocks"]), alone["ledger"]["ul"]["blocks"])

    def test_a_failed_run_has_a_row_with_its_cause_and_alone_is_made_again(self):
        log = self.folder / "log"
        crashing = self.wrapper(f'echo "$*" >>{log}; case "$*" in *config=2*) kill -SEGV $$;; esac')
        arguments = ["--vary", "cells.0.tdd.config", "9", "1", "2"]
        run = self.sweep(*arguments, ebb=crashing)
        self.assertEqual(run.returncode, 1)
        self.assertIn("1 good, 2 failed", run.stderr)
        refused, good, crashed = self.rows()
        self.assertRegex(refused["error"], r"tdd\.config.*exit status 2")
        self.assertEqual((refused["dl_mbps"], good["error"]), ("", ""))
        self.assertIn("exit status 139", crashed["error"])

        log.unlink()
        self.sweep(*arguments, ebb=self.wrapper(f'echo "$*" >>{log}'))
        self.assertEqual(len(log.read_text().splitlines()), 2)
        self.assertEqual([bool(row["error"]) for row in self.rows()], [True, False, False])

    def test_a_run_that_was_cut_short_is_no_result(self):
        self.assertEqual(self.sweep(ebb=self.wrapper('set -- "$@" --subframes=50')).returncode, 1)
        self.assertEqual(self.rows()[0]["error"], "stopped after 50 subframes")

    def test_a_changed_cell_file_is_run_anew(self):
        for count in (1, 2):
            cell = self.file("cell.yaml", f"cells: [{{bandwidth_mhz: 5}}]\nues: [{{count: {count}}}]")
            self.assertEqual(self.sweep("--by-ue", cell=cell).returncode, 0)
            self.assertEqual([row["ue"] for row in self.rows()], ["0", "1"][:count])
        self.assertEqual(len({row["ue.rnti"] for row in self.rows()}), 2)

    def test_bad_usage_is_refused(self):
        for arguments in (["--vary", "mac.dl_mcs=1,2"], ["--seeds", "5-1"], ["--seconds", "nan"]):
            self.assertEqual(self.sweep(*arguments).returncode, 2, arguments)
        self.assertIn("missing.yaml", self.sweep(cell="missing.yaml").stderr)
