"""Files as people save them, files that must not be lost, and the JSON Schema."""
import json
import os
import resource
import struct
import subprocess
import sys

from command import CELLS, EBB, ROOT, CommandTest, ebb

# Debian's packages, which a python3 of the user's own does not see.
sys.path.append("/usr/lib/python3/dist-packages")
import jsonschema  # noqa: E402
import yaml  # noqa: E402

CELL = """\
cells:
  - bandwidth_mhz: 1.4
    pci: 31
ues: [{}]
"""
SHORT = ("--seconds", "0.05")
KEY = "465b5ce8b199b49faa5f0a2ee238a6bc"


class AsSaved(CommandTest):
    def test_the_clean_files_result(self):
        clean = self.output("check", self.file("cell.yaml", CELL), "--json")
        for variant in (CELL.encode("utf-8-sig"), CELL.replace("\n", "\r\n").encode("utf-16"),
                        CELL.upper().replace("1.4", "1,4 MHz").replace(" 31", "\t0x1F"),
                        "x-a: &a {pci: 31}\n" + CELL.replace("pci: 31", "<<: *a")):
            self.assertEqual(self.output("check", self.file("Zelle ü.yaml", variant), "--json"), clean)

    def test_each_limit_is_named(self):
        bomb = "x-0: &a0 1\n" + "".join(f"x-{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12))
        for text, limit in (("#" * 2**20 + "\n", "at most 1048576 bytes"), ("[" * 100, "at most 16 levels"),
                            (bomb, "at most 100000"), ("cells: [{}, {}, {}, {}, {}, {}]", "at most 5 items"),
                            ("ues: [{count: 2048}, {}]", "more than 2048 UEs")):
            self.assertIn(limit, self.refusal("check", self.file("cell.yaml", text)))

    def test_no_message_shows_a_key(self):
        cell = self.file("cell.yaml", CELL)
        spaced = " ".join(KEY[i:i + 2] for i in range(0, 32, 2))
        for setting in (f"core.subscribers.0.k={KEY[:16]}", f"core.subscribers.0.ki={KEY}",
                        f"core.subscribers={{imsi: 1, k: {KEY}}}", f"core.subscribers.0={{k:{KEY}}}",
                        f"core.subscribers.0.imsi={spaced}", f"core.subscribers.0.k=[{KEY[:15]}o{KEY[16:]}",
                        f"cells.0.pci={'x' * 50}{KEY}"):
            message = self.refusal("check", cell, "--set", setting).replace(" ", "")
            self.assertFalse([i for i in range(24) if KEY[i:i + 8] in message], message)


class Outputs(CommandTest):
    def setUp(self):
        super().setUp()
        self.cell = self.file("cell.yaml", CELL)

    def test_no_spelling_of_an_input_is_written(self):
        (self.folder / "sub").mkdir()
        (self.folder / "soft").symlink_to("cell.yaml")
        (self.folder / "hard").hardlink_to(self.cell)
        (self.folder / "air-ul.sigmf-meta").symlink_to("cell.yaml")
        (self.folder / "tx.sigmf-data").symlink_to("cell.yaml")
        tx = ("--set", f"radio={{driver: file, file: {{tx: {self.folder}/tx}}}}")
        uses = [(command, option, f"{self.folder}/{name}") for command in ("sim", "run")
                for option, name in (("--trace", "soft"), ("--pcap", "hard"), ("--record", "air"),
                                     ("--report", "sub/.././cell.yaml"))]
        for command, *options in (*uses, ("run", *tx), ("ue", *tx)):
            self.assertIn("which this run reads", self.refusal(command, self.cell, *SHORT, *options))
        self.assertEqual(self.cell.read_text(), CELL)

    def test_a_secondary_carriers_recording_is_an_input_too(self):
        two = ("--set", "cells.1.bandwidth_mhz=1.4", *SHORT)
        self.output("sim", self.cell, *two, "--record", self.folder / "air")
        radio = f"radio={{driver: file, file: {{rx: {self.folder}/air-ul}}}}"
        replay = ("run", self.cell, *two, "--set", radio)
        for options in (("--trace", self.folder / "air-ul-1.sigmf-data"),
                        ("--set", f"radio.file.tx={self.folder}/air-ul-1")):
            self.assertIn("air-ul-1.sigmf-", self.refusal(*replay, *options))
        self.output(*replay)

    def test_two_outputs_never_share_a_file(self):
        new, link = self.folder / "air-dl.sigmf-data", self.folder / "link"
        link.symlink_to(new.name)
        for options in (("--trace", new, "--pcap", link), ("--trace", link, "--record", self.folder / "air")):
            self.assertIn("would overwrite the output of", self.refusal("sim", self.cell, *SHORT, *options))
        self.assertFalse(new.exists())
        with open(new, "w") as output:
            run = subprocess.run([EBB, "sim", self.cell, "--trace", new], stdout=output, stderr=subprocess.PIPE)
        self.assertIn(b"would overwrite standard output", run.stderr)
        self.output("sim", self.cell, *SHORT, "--trace", os.devnull, "--pcap", os.devnull)

    def test_an_unwritable_output_costs_no_other(self):
        kept = self.file("kept.jsonl", "kept")
        for command in ("sim", "run"):
            for option, path, cause in (("--record", self.folder / "none" / "air", "No such file"),
                                        ("--pcap", self.folder, "Is a directory"),
                                        ("--report", kept / "a.html", "Not a directory")):
                self.assertIn(cause, self.refusal(command, self.cell, *SHORT, "--trace", kept, option, path))
        self.assertEqual(kept.read_text(), "kept")

    def test_a_full_disk_fails_the_run_and_keeps_the_summary(self):
        for name in ("full", "air-dl.sigmf-data", "tx.sigmf-data"):
            (self.folder / name).symlink_to("/dev/full")
        radio = ("--set", "radio.driver=file")
        tx = ("--set", f"radio.file.tx={self.folder}/tx")
        uses = [(command, option, self.folder / name) for command in ("sim", "run") for option, name in (
            ("--trace", "full"), ("--pcap", "full"), ("--report", "full"), ("--record", "air"))]
        for command, *options in (*uses, ("run", *tx)):
            with self.subTest(command=command, options=options):
                run = ebb(command, self.cell, *SHORT, *radio, "--json", *options)
                self.assertEqual((run.returncode, json.loads(run.stdout)["subframes"]), (1, 50))
                self.assertIn("No space left", run.stderr)

    def test_a_full_disk_under_standard_output(self):
        for arguments in (("explain", self.cell), ("settings", "--schema"), ("sim", self.cell, *SHORT),
                          ("ue", self.cell, *SHORT, "--set", "radio.driver=file"), ("--version",)):
            with open("/dev/full", "w") as full:
                run = subprocess.run([EBB, *arguments], stdout=full, stderr=subprocess.PIPE, text=True)
            self.assertEqual(run.returncode, 1, arguments)
            self.assertIn("cannot write to standard output: No space left", run.stderr)

    def test_a_limit_on_file_size_is_an_error_and_no_signal(self):
        run = subprocess.run([EBB, "sim", self.cell, *SHORT, "--record", self.folder / "air"],
                             capture_output=True, text=True,
                             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999)))
        self.assertEqual(run.returncode, 1)
        self.assertIn("air-dl.sigmf-data: File too large", run.stderr)


class Recordings(CommandTest):
    META = '{"global": {"core:datatype": %s, "core:sample_rate": 1920000}}'
    FLOATS = META % '"cf32_le"'

    def commands(self):
        cell = self.file("cell.yaml", CELL + f"radio: {{driver: file, file: {{rx: {self.folder}/iq}}}}")
        case = self.file("case.yaml", "{link: downlink, recording: iq}")
        return ("run", cell), ("ue", cell), ("decode", case)

    def test_every_reader_names_what_is_wrong(self):
        shorts = b"".join(struct.pack("<h", i * 7919 % 601 - 300) for i in range(4000))
        nested = self.META % ("[" * 10**5 + "]" * 10**5)
        for meta, data, cause in ((self.FLOATS, bytes(8003), "truncated"), (self.FLOATS, shorts, "mislabelled"),
                                  (self.FLOATS[:30], bytes(8), "not valid JSON"), ("", bytes(8), "it is empty"),
                                  (nested, bytes(8), "core:datatype is a list")):
            self.file("iq.sigmf-meta", meta)
            self.file("iq.sigmf-data", data)
            for command in self.commands():
                self.assertIn(cause, self.refusal(*command))

    def test_one_that_is_no_file_or_fits_no_memory(self):
        self.file("iq.sigmf-meta", self.FLOATS)
        data, decode = self.folder / "iq.sigmf-data", self.commands()[2]
        os.mkfifo(data)
        self.assertIn("not a regular file", self.refusal(*decode))
        data.unlink()
        os.truncate(self.file(data.name, b""), 2**43)
        self.assertIn("GB of memory", self.refusal(*decode))

    def test_a_cell_runs_through_nan(self):
        self.file("iq.sigmf-meta", self.FLOATS)
        self.file("iq.sigmf-data", struct.pack("<ff", float("nan"), float("-inf")) * 1920 * 50)
        summary = json.loads(self.output(*self.commands()[0], "--json"))
        self.assertEqual((summary["subframes"] >= 50, summary["access"]["preambles"]), (True, 0))


class Schema(CommandTest):
    def setUp(self):
        super().setUp()
        self.text = (ROOT / "config" / "cell.schema.json").read_text(encoding="utf-8")
        self.validator = jsonschema.Draft7Validator(json.loads(self.text))

    def test_it_is_a_schema_and_current(self):
        self.validator.check_schema(self.validator.schema)
        self.assertEqual(self.output("settings", "--schema"), self.text,
                         "run: build/ebb settings --schema > config/cell.schema.json")

    def test_every_example_is_valid_as_written_and_filled_in(self):
        for example in CELLS.rglob("*.yaml"):
            with self.subTest(example.name):
                self.validator.validate(yaml.safe_load(example.read_text()))
                filled = self.output("check", example, "--json").replace("(secret)", KEY)
                self.validator.validate(json.loads(filled))

    def test_what_ebb_refuses_of_one_key_is_not_valid(self):
        for text in ("cell: [{}]", "cells: {pci: 1}", "cells: [{pci: 504}]", "cells: [{pci: 1.5}]",
                     "cells: [{bandwidth_mhz: 7}]", "cells: [{tdd: {confg: 1}}]", "cells: [{srs: 5}]",
                     "cells: [{}, {}, {}, {}, {}, {}]", "cells: [{eimta: {pattern: [1, 7]}}]",
                     "ues: [{traffic: [{dl: lots}]}]", "ues: [{traffic: {dl: {mbps: -1}}}]",
                     "ues: [{release: auto}]", "mac: {target_bler: 2}", "extensions: {joint_csi: maybe}",
                     "core: {subscribers: [{imsi: '001010123456789', k: abc, opc: abc}]}"):
            with self.subTest(text):
                self.assertFalse(self.validator.is_valid(yaml.safe_load(text)))
                self.refusal("check", self.file("cell.yaml", text))
