"""`ebb run` and `ebb ue` as processes. Tests wait for what the processes report, never for a set time."""
import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path
from typing import Any
from unittest import mock

from command import EBB, CommandTest, ebb

# A loopback address that no other process uses, so that runs at the same time never meet on a port.
ADDRESS = "127.{}.{}.{}".format(64 + (os.getpid() >> 16), os.getpid() >> 8 & 255, os.getpid() & 255)
# Tests must not starve their machine.
ORDINARY = "realtime: {priority: 0, lock_memory: false}"
BOTH_WAYS = "traffic: {dl: full, ul: full}"
RATES = r"DL +(?!0\.00)[\d.]+ Mb/s +UL +(?!0\.00)[\d.]+ Mb/s"
PATIENCE_S = 240
SUBFRAME_BYTES = 1920 * 8


class Process:
    def __init__(self, log: Path, *arguments: str | Path) -> None:
        self.log = log
        self.seen = 0
        with log.open("w") as errors:
            self.child = subprocess.Popen([EBB, *arguments, "--json"], stdout=subprocess.PIPE, stderr=errors)

    def await_line(self, pattern: str) -> None:
        """Until a line of standard error matches that was not there at the last call."""
        deadline = time.monotonic() + PATIENCE_S
        while not re.search(pattern, (text := self.log.read_text())[self.seen:]):
            if self.child.poll() is not None or time.monotonic() > deadline:
                raise AssertionError(f"never saw {pattern!r} in:\n{text}")
            time.sleep(0.05)
        self.seen = len(text)

    def stop(self, how: signal.Signals) -> dict[str, Any]:
        self.child.send_signal(how)
        summary, _ = self.child.communicate(timeout=PATIENCE_S)
        if self.child.returncode != 0:
            raise AssertionError(f"status {self.child.returncode}:\n{self.log.read_text()}")
        return dict(json.loads(summary))

    def kill(self) -> None:
        with self.child:
            self.child.kill()


class LiveTest(CommandTest):
    def cell(self, radio: str, ues: str = "[]", cell: str = "bandwidth_mhz: 1.4") -> Path:
        return self.file("cell.yaml", f"cells: [{{{cell}}}]\nradio: {{{radio}, {ORDINARY}}}\nues: {ues}\n")

    def start(self, *arguments: str | Path) -> Process:
        process = Process(self.folder / f"{time.monotonic_ns()}.log", *arguments)
        self.addCleanup(process.kill)
        return process


class Zmq(LiveTest):
    def test_two_ues_carry_data_and_either_side_may_be_killed(self) -> None:
        file = self.cell(f"driver: zmq, zmq: {{bind: {ADDRESS}, peer: {ADDRESS}}}",
                         f"[{{release: 12, {BOTH_WAYS}}}, {{release: 8, {BOTH_WAYS}}}]",
                         "bandwidth_mhz: 3, eimta: on")
        ues = [self.start("ue", file, "--index", "0")]
        enb = self.start("run", file)
        ues.append(self.start("ue", file, "--index", "1"))
        for ue in ues:
            ue.await_line("connected +" + RATES)

        rounds = int(os.environ.get("EBB_ROUNDS", "1"))
        for turn in range(rounds):
            victim = turn % 2
            ues[victim].kill()
            ues[victim] = self.start("ue", file, "--index", str(victim))
            ues[victim].await_line("connected +" + RATES)

            enb.kill()
            for ue in ues:
                ue.await_line("searching")
            enb = self.start("run", file)
            for ue in ues:
                ue.await_line("connected +" + RATES)

        cell = enb.stop(signal.SIGTERM)
        self.assertEqual(cell["corrupt_blocks"], 0)
        for seen, ue in zip(cell["ues"], ues, strict=True):
            own = ue.stop(signal.SIGINT)
            self.assertEqual((own["rnti"], own["corrupt_blocks"]), (seen["rnti"], 0))
            self.assertGreaterEqual(own["connections"], 2)
            self.assertGreater(min(seen["dl_mbps"], seen["ul_mbps"]), 0)

    def test_a_ue_aggregates_two_carriers_beside_one_that_does_not(self) -> None:
        file = self.cell(f"driver: zmq, zmq: {{bind: {ADDRESS}, peer: {ADDRESS}}}",
                         f"[{{carriers: [0, 1], ack_mode: format3, {BOTH_WAYS}}}, {{{BOTH_WAYS}}}]",
                         "bandwidth_mhz: 3}, {bandwidth_mhz: 1.4, tdd: {config: 2}")
        enb = self.start("run", file, "--trace", self.folder / "trace")
        ues = [self.start("ue", file, "--index", index) for index in "01"]
        for ue in ues * 2:
            ue.await_line("connected +" + RATES)
        self.assertEqual([each.stop(signal.SIGINT)["corrupt_blocks"] for each in (enb, *ues)], [0, 0, 0])
        events = [json.loads(line) for line in (self.folder / "trace").read_text().splitlines()]
        self.assertEqual({event["cc"] for event in events if event["ev"] == "pusch" and event["crc"]}, {0, 1})


class Loopback(LiveTest):
    def test_it_is_never_faster_than_the_wall_clock(self) -> None:
        began = time.monotonic()
        summary = json.loads(self.output("run", self.cell("driver: loopback"), "--seconds", "1", "--json"))
        self.assertGreaterEqual(time.monotonic() - began, 0.99)
        self.assertIn(summary["subframes"], range(1, 1001))

    def test_a_signal_completes_every_file(self) -> None:
        file = self.cell("driver: loopback", f"[{{{BOTH_WAYS}}}]")
        for how in (signal.SIGINT, signal.SIGTERM):
            enb = self.start("run", file, "--trace", self.folder / "trace", "--record", self.folder / "air")
            enb.await_line("Mb/s")
            self.assertGreater(enb.stop(how)["subframes"], 0)
            events = [json.loads(line) for line in (self.folder / "trace").read_text().splitlines()]
            self.assertIn("pattern", {event["ev"] for event in events})
            uplink = (self.folder / "air-ul.sigmf-data").stat().st_size
            self.assertEqual(uplink % SUBFRAME_BYTES, 0)
            self.assertGreater(uplink, 0)

    def test_one_warning_says_what_the_host_refused(self) -> None:
        file = self.cell("driver: loopback")
        run = ebb("run", file, "--seconds", "0.01", "--set", "radio.realtime.cpus=[1023]")
        self.assertEqual((run.returncode, run.stderr.count("warning")), (0, 1), run.stderr)
        self.assertIn("radio.realtime.cpus", run.stderr)

    def test_a_ue_needs_a_radio_that_leaves_the_process_and_an_index_in_the_file(self) -> None:
        file = self.cell("driver: loopback", "[{count: 2}]")
        self.assertIn("Use zmq, uhd or file", self.refusal("ue", file))
        self.assertIn("has 2 UEs", self.refusal("ue", file, "--index", "2"))


class Files(LiveTest):
    def test_a_ue_finds_the_cell_in_what_the_enb_wrote(self) -> None:
        file = self.cell("driver: file", "[{}]")
        air = self.folder / "air"
        self.output("run", file, "--seconds", "0.4", "--set", f"radio.file.tx={air}")
        ue = json.loads(self.output("ue", file, "--set", f"radio.file.rx={air}", "--json"))
        self.assertEqual((ue["acquisitions"], ue["corrupt_blocks"]), (1, 0))
        self.assertGreater(min(ue["si_blocks"], ue["preambles"]), 0)

    def test_the_enb_decodes_a_simulations_uplink_again(self) -> None:
        file = self.cell("driver: file", f"[{{{BOTH_WAYS}}}]")
        air = self.folder / "air"
        first = json.loads(self.output("sim", file, "--subframes", "400", "--record", air, "--json"))
        replay = ("run", file, "--set", f"radio.file.rx={air}-ul")
        again = json.loads(self.output(*replay, "--json"))
        self.assertGreater(first["ul_mbps"], 0)
        self.assertAlmostEqual(again["ul_mbps"] / first["ul_mbps"], 1, delta=0.05)
        self.assertIn("would overwrite", self.refusal(*replay, "--record", air))
        self.assertIn("would overwrite", self.refusal(*replay, "--trace", f"{air}-ul.sigmf-data"))


class Usrp(LiveTest):
    """Every file here names the simulated type, for which none of UHD's own drivers looks."""

    def setUp(self) -> None:
        super().setUp()
        module = Path(EBB).parent / "test" / "libsimulated_usrp.so"
        self.enterContext(mock.patch.dict(os.environ, UHD_MODULE_PATH=str(module)))

    def usrp(self, args: str = "", gain: str = ", tx_gain_db: 50", earfcn: str = ", earfcn: 36650") -> Path:
        radio = f'driver: uhd, args: "type=ebb_simulated{args}"{gain}'
        return self.cell(radio, "[{}]", "bandwidth_mhz: 1.4" + earfcn)

    def test_nothing_is_sent_unless_the_file_itself_names_frequency_and_gain(self) -> None:
        cases: list[tuple[dict[str, str], str]] = [
            ({"gain": ""}, "radio.tx_gain_db=50"), ({"earfcn": ""}, "cells.0.earfcn=36650"),
            ({}, "cells.0.earfcn=36651")]
        for command in ("run", "ue"):
            for file, setting in cases:
                arguments = (command, self.usrp(**file), "--seconds", "0.01")
                self.assertIn("the file itself names", self.refusal(*arguments, "--set", setting))
                self.assertEqual(ebb(*arguments).returncode, 2 if file else 0)

    def test_a_lost_device_ends_the_run_with_its_summary_and_files(self) -> None:
        file = self.usrp(",unplug_ms=300")
        for run in (ebb("run", file, "--json", "--record", self.folder / "air"), ebb("ue", file, "--json")):
            self.assertEqual(run.returncode, 1, run.stderr)
            self.assertIn("lost the USRP", run.stderr)
            self.assertAlmostEqual(json.loads(run.stdout)["subframes"], 200, delta=5)
        self.assertGreater((self.folder / "air-ul.sigmf-data").stat().st_size, 0)

    def test_a_device_that_is_not_there(self) -> None:
        run = ebb("run", self.usrp(",serial=absent"))
        self.assertEqual(run.returncode, 1)
        self.assertIn("cannot open the USRP", run.stderr)
