"""`ebb bench` runs and checks every workload. No test judges a time."""
import json
import os
import subprocess

from command import EBB, ROOT, CommandTest


class Bench(CommandTest):
    def test_every_workload_gets_its_results_right(self) -> None:
        workloads = json.loads(self.output("bench", "--json", "--repetitions", "3"))["workloads"]
        names = {workload["name"] for workload in workloads}
        self.assertLessEqual({"turbo_decode", "downlink_subframe", "control_region", "pusch_peak", "pusch_edge",
                              "pucch_32", "prach", "scheduler_32"}, names)
        for workload in workloads:
            self.assertTrue(0 < workload["min_us"] <= workload["median_us"] <= workload["p99_us"], workload)

    def test_the_filter_picks_by_name(self) -> None:
        rows = self.output("bench", "--filter", "turbo", "--repetitions", "1").splitlines()[3:]
        self.assertEqual([row.split()[0] for row in rows], ["turbo_decode"])
        self.assertIn("pusch_peak", self.refusal("bench", "--filter", "pdsch"))


class BenchCell(CommandTest):
    def bench_cell(self, *arguments, ebb=EBB):
        cell = self.file("cell.yaml", """
            cells: [{bandwidth_mhz: 3}, {bandwidth_mhz: 3}]
            ues: [{carriers: [0, 1], traffic: {dl: full, ul: full}}]""")
        command = [ROOT / "tools" / "bench-cell", cell, "--subframes", "500", "--repetitions", "1", *arguments]
        return subprocess.run(command, capture_output=True, text=True, env={**os.environ, "EBB": str(ebb)})

    def test_a_replay_follows_the_simulation_on_any_threads(self) -> None:
        run = self.bench_cell("--threads", "1", "2", "--json")
        self.assertEqual(run.returncode, 0, run.stderr)
        result = json.loads(run.stdout)
        self.assertGreater(result["ul_mbps"], 1)
        self.assertEqual([row["name"] for row in result["runs"]],
                         ["sim, threads 1", "replay, threads 1", "replay, threads 2"])
        for row in result["runs"]:
            self.assertTrue(0 < row["p50"] <= row["p99"] and row["mean"] > 0 and row["peak_mb"] > 1, row)

    def test_a_replay_that_goes_astray_gives_no_figure(self) -> None:
        other_cell = self.file("ebb", f'#!/bin/sh\n[ "$1" = run ] && set -- "$@" --set cells.0.pci=77\n'
                                      f'exec "{EBB}" "$@"\n')
        other_cell.chmod(0o755)
        run = self.bench_cell(ebb=other_cell)
        self.assertEqual((run.returncode, run.stdout), (1, ""))
        self.assertIn("does not follow the simulation", run.stderr)
