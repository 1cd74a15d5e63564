"""What every subcommand shares, and `ebb check`, `ebb settings` and the input of `ebb decode`."""
import json
import re
import subprocess

from command import CELLS, EBB, ROOT, CommandTest, ebb


class Frame(CommandTest):
    def test_version(self) -> None:
        self.assertRegex(self.output("--version"), r"\Aebb \d+\.\d+\.\d+\n\Z")

    def test_every_listed_command_has_help_and_refuses_an_unknown_option(self) -> None:
        commands = re.findall(r"^  (\w+) ", self.output("--help"), re.MULTILINE)
        self.assertLessEqual({"check", "decode", "settings"}, set(commands))
        for command in commands:
            self.assertIn(f"Usage: ebb {command}", self.output(command, "--help"))
            self.assertIn(f"ebb {command} --help", self.refusal(command, "--no-such-option"))

    def test_bad_usage(self) -> None:
        self.assertIn("Commands:", self.refusal())
        self.assertIn('no command "chekc"', self.refusal("chekc"))
        self.assertIn("FILE is required", self.refusal("check"))
        self.assertIn("extra.yaml", self.refusal("check", CELLS / "tdd.yaml", "extra.yaml"))
        self.assertIn('not "mmx"', self.refusal("check", CELLS / "tdd.yaml", "--simd", "mmx"))

    def test_a_full_disk_is_a_failure(self) -> None:
        with open("/dev/full", "w") as full:
            run = subprocess.run([EBB, "check", CELLS / "tdd.yaml"], stdout=full, stderr=subprocess.PIPE)
        self.assertEqual(run.returncode, 1)
        self.assertIn(b"No space left", run.stderr)


class Check(CommandTest):
    def test_every_example_is_good_and_its_json_is_the_same_cell(self) -> None:
        examples = sorted(CELLS.rglob("*.yaml"))
        self.assertIn(CELLS / "demo.yaml", examples)
        for example in examples:
            with self.subTest(example.name):
                run = ebb("check", example, "--json")
                self.assertEqual((run.returncode, run.stderr), (0, ""))
                again = self.file("again.json", run.stdout.replace("(secret)", "f" * 32))
                self.assertEqual(self.output("check", again, "--json"), run.stdout)

    def test_json_has_the_shape_of_the_file(self) -> None:
        settings = json.loads(self.output("check", "--set", "cells.0.bandwidth_mhz=1.4", "--json",
                                          self.file("cell.yaml", "cells: [{}]"), "--set", "ues.0.count=3",
                                          "--set", 'radio.args=type=b200,name="a\\b"'))
        cell = settings["cells"][0]
        self.assertEqual((cell["bandwidth_mhz"], cell["phich"]["ng"], cell["eimta"]), (1.4, "1/6", None))
        self.assertEqual(cell["tdd"], {"config": 1, "special_subframe": 7})
        self.assertIsInstance(cell["pucch"]["n1_an"], int)
        self.assertEqual((settings["ues"][0]["count"], settings["mac"]["target_bler"]), (3, 0.1))
        self.assertEqual(settings["radio"]["args"], 'type=b200,name="a\\b"')

    def test_a_bad_setting_is_located(self) -> None:
        path = self.file("bad.yaml", "cells:\n  - tdd: {config: 7}\n")
        self.assertEqual(self.refusal("check", path, "--json"),
                         f"ebb: {path}:2:19: cells.0.tdd.config: 7 is out of range\n  accepted: 0 to 6\n")

    def test_a_warning_leaves_the_json_alone(self) -> None:
        run = ebb("check", CELLS / "fdd.yaml", "--json", "--set", "cells.0.tdd.config=2")
        self.assertIn("warning", run.stderr)
        self.assertNotIn("tdd", json.loads(run.stdout)["cells"][0])

    def test_what_is_no_cell_file(self) -> None:
        self.assertIn("No such file", self.refusal("check", self.folder / "absent.yaml"))
        self.assertIn("Is a directory", self.refusal("check", self.folder))
        self.assertIn("too large", self.refusal("check", self.file("big.yaml", "#" * 2_000_000)))

    def test_the_reference_page_is_current(self) -> None:
        self.assertEqual(self.output("settings"), (ROOT / "docs" / "settings.md").read_text(encoding="utf-8"),
                         "run: build/ebb settings > docs/settings.md")


class Decode(CommandTest):
    CASE = "link: uplink\nrecording: iq.sigmf-meta\ncell: {bandwidth_mhz: 5}\n"

    def test_the_recording_is_sought_beside_the_case(self) -> None:
        case = self.file("case.yaml", self.CASE)
        self.assertIn(str(self.folder / "iq.sigmf-meta"), self.refusal("decode", case))

    def test_bad_cases(self) -> None:
        pusch = "receive: [{tti: 2, channel: pusch, rnti: 70, mcs: 5, %s}]"
        pucch = "receive: [{tti: 2, channel: pucch, rnti: 70, %s}]"
        for lines, cause in [
            (pusch % "prb_start: 0, prbs: 7", "prime factor"),
            (pusch % "prb_start: 20, prbs: 6", "accepted: 1 to 5"),
            (pusch % "prb_start: 0", "receive.0.prbs: this key is missing"),
            (pusch % "prb_start: 0, prb: 1", "the nearest is prbs"),
            (pucch % "format: 1a, resource: 0, ack_bits: 2", "accepted: 1\n"),
            (pucch % "format: 2, resource: 300, cqi_bits: 4", "accepted: 0 to 299"),
            ("receive: [{tti: 2, channel: phich, group: 0, sequence: 0}]", "on the other link"),
            ("first_tti: 5\nreceive: [{tti: 2, channel: prach}]", "before the recording starts"),
        ]:
            with self.subTest(lines):
                self.assertIn(cause, self.refusal("decode", self.file("case.yaml", self.CASE + lines)))
