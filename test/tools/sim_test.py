"""`ebb sim`: its options, its summary and its trace."""
import json
import signal
import subprocess
from pathlib import Path

from command import CELLS, EBB, CommandTest, ebb

CELL = """
cells: [{bandwidth_mhz: 3, tdd: {config: 1}, eimta: {dl_reference: 2}}]
ues:
  - {release: 8, channel: {model: epa, snr_db: 15}, traffic: {dl: {mbps: 0.5}, ul: {mbps: 0.3}}}
  - {count: 2, channel: {snr_db: 12}, traffic: {dl: full, ul: {files_per_s: 20, file_kb: 1}}}
"""
TRACE_KEYS = {
    "pattern": "cc config",
    "pdsch": "cc rnti via cce level dai harq retx prb_list ack_tti",
    "pusch": "cc rnti grant_tti prb_start prbs dmrs_field harq retx crc ack_bits",
    "phich": "cc rnti pusch_tti group sequence ack overlay",
    "pucch": "rnti format resource carries",
}


class Sim(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.cell = self.file("cell.yaml", CELL)

    def trace(self, *arguments: str | Path) -> str:
        path = self.folder / "trace.jsonl"
        self.output("sim", self.cell, "--subframes", "300", "--trace", path, *arguments)
        return path.read_text()

    def test_the_summary(self) -> None:
        summary = json.loads(self.output("sim", self.cell, "--seconds", "0.4", "--json"))
        keys = ("subframes", "phy", "violations", "corrupt_blocks", "late_subframes")
        self.assertEqual([summary[key] for key in keys], [400, "samples", 0, 0, 0])
        self.assertIsNone(summary["dl_file_mbps"])
        self.assertGreater(summary["ul_file_mbps"], 0)
        times = summary["tti_us"]
        self.assertTrue(0 < times["p50"] <= times["p99"] <= times["max"])
        self.assertEqual([ue["release"] for ue in summary["ues"]], [8, 12, 12])
        self.assertEqual(len({ue["rnti"] for ue in summary["ues"]}), 3)
        for rate in ("dl_mbps", "ul_mbps"):
            self.assertGreater(summary[rate], 0.3)
            self.assertAlmostEqual(sum(ue[rate] for ue in summary["ues"]), summary[rate], delta=0.02)

    def test_the_demonstration_shows_its_pattern_changing(self) -> None:
        run = ebb("sim", CELLS / "demo.yaml", "--subframes", "1000", "--set", "cells.0.bandwidth_mhz=5")
        self.assertEqual(run.returncode, 0, run.stderr)
        self.assertGreater(len({line.split()[2] for line in run.stderr.splitlines()}), 1, run.stderr)
        self.assertRegex(run.stdout, r"(?s)RNTI.*legacy.*adaptive.*0 violations, 0 corrupt blocks")

    def test_a_cell_without_ues(self) -> None:
        cell = self.file("empty.yaml", "cells: [{}]")
        summary = json.loads(self.output("sim", cell, "--subframes", "1", "--json"))
        self.assertEqual((summary["subframes"], summary["dl_mbps"], summary["ues"]), (1, 0, []))

    def test_one_seed_gives_one_trace_on_any_threads(self) -> None:
        for phy in ("samples", "model"):
            first = self.trace("--phy", phy, "--seed", "7", "--threads", "1")
            for threads in ("2", "5"):
                self.assertTrue(first == self.trace("--phy", phy, "--seed", "7", "--threads", threads))
            self.assertTrue(first != self.trace("--phy", phy, "--seed", "8", "--threads", "1"))

    def test_the_trace_has_its_keys_and_never_wraps(self) -> None:
        events = [json.loads(line) for line in self.trace("--set", "sim.first_sfn=1010").splitlines()]
        self.assertEqual({event["ev"] for event in events}, set(TRACE_KEYS))
        for event in events:
            keys = {"ev", "tti", *TRACE_KEYS[event["ev"]].split()}
            if event["ev"] == "pusch" and event["grant_tti"] is not None:
                keys.add("ul_dai")
            self.assertEqual(set(event), keys)
        frames = [event["tti"] for event in events if event["ev"] == "pattern"]
        self.assertEqual(frames, list(range(10100, 10400, 10)))

    def test_a_recording_of_the_downlink_decodes(self) -> None:
        self.output("sim", self.cell, "--subframes", "20", "--record", self.folder / "air")
        self.assertGreater((self.folder / "air-ul.sigmf-data").stat().st_size, 0)
        case = self.file("case.yaml",
                         "{link: downlink, recording: air-dl, cell: {tdd: {config: 1}}, ue: {rnti: 65535}}")
        lines = [json.loads(line) for line in self.output("decode", case).splitlines()]
        blocks = [(line.get("tti"), line.get("rnti"), line.get("crc")) for line in lines]
        self.assertIn((5, 0xFFFF, True), blocks)

    def test_bad_usage(self) -> None:
        self.assertIn("--subframes", self.refusal("sim", self.cell, "--subframes", "0"))
        self.assertIn("--seconds", self.refusal("sim", self.cell, "--subframes", "9", "--seconds", "1"))
        self.assertIn("--phy samples",
                      self.refusal("sim", self.cell, "--phy", "model", "--record", self.folder / "x"))
        self.assertIn("No such file",
                      self.refusal("sim", self.cell, "--trace", self.folder / "none" / "t.jsonl"))

    def test_a_violation_fails_the_run_and_keeps_the_summary(self) -> None:
        mistaken = Path(EBB).parent / "test" / "ebb_mistaken"
        run = subprocess.run([mistaken, "sim", self.cell, "--subframes", "200", "--json"], capture_output=True,
                             text=True)
        summary = json.loads(run.stdout)
        self.assertEqual(run.returncode, 1)
        self.assertGreater(summary["audit"]["checks"]["grant_timing"], 0)
        self.assertGreater(summary["dl_mbps"], 0)
        self.assertRegex(run.stderr, r"warning: violation at tti \d+, RNTI \d+: grant_timing")

    def test_a_trace_that_cannot_be_written_fails_the_run_and_keeps_the_summary(self) -> None:
        run = ebb("sim", self.cell, "--subframes", "100", "--json", "--trace", "/dev/full")
        self.assertEqual((run.returncode, json.loads(run.stdout)["subframes"]), (1, 100))
        self.assertIn("No space left", run.stderr)

    def test_an_interrupt_ends_the_run_with_its_summary_and_a_whole_trace(self) -> None:
        path = self.folder / "trace.jsonl"
        command = [EBB, "sim", self.cell, "--seconds", "1000", "--json", "--trace", path, "--phy", "model"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
            assert process.stderr is not None
            process.stderr.readline()
            process.send_signal(signal.SIGINT)
            output, _ = process.communicate(timeout=60)
        self.assertEqual(process.returncode, 0)
        self.assertLess(json.loads(output)["subframes"], 1_000_000)
        self.assertIn("ev", json.loads(path.read_text().splitlines()[-1]))
