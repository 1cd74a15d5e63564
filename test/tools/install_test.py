"""`cmake --install`, the examples built against what it installs, and the Debian package."""
import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from command import EBB

BUILD = Path(EBB).parent


def cached(name):
    return re.search(rf"^{name}:\w+=(.*)", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)[1]


class Elsewhere(unittest.TestCase):
    """Its commands run outside the checkout."""

    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))

    def output(self, *command):
        run = subprocess.run(command, capture_output=True, text=True, cwd=self.folder, timeout=600)
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        return run.stdout


class Installed(Elsewhere):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        subprocess.run(["cmake", "--install", BUILD, "--prefix", cls.folder / "first"], check=True,
                       stdout=subprocess.DEVNULL)
        cls.prefix = (cls.folder / "first").rename(cls.folder / "moved since")

    def test_the_commands_run_an_installed_cell(self):
        self.assertEqual(self.output(self.prefix / "bin/ebb", "--version"),
                         f"ebb {cached('CMAKE_PROJECT_VERSION')}\n")
        self.output(self.prefix / "bin/ebb-sweep", self.prefix / "share/ebb/cells/demo.yaml", "study",
                    "--seconds", "0.2", "--phy", "model")
        self.assertIn("properties", json.loads((self.prefix / "share/ebb/cell.schema.json").read_text()))

    def test_the_headers_need_only_each_other_and_the_standard_library(self):
        headers = list((self.prefix / "include").rglob("*.h"))
        self.assertEqual(len(headers), 12, "each one is a promise: see docs/embedding.md")
        for header in headers:
            for name in re.findall(r"^#include .(.*).$", header.read_text(), re.MULTILINE):
                if not re.fullmatch(r"\w+", name):
                    self.assertIn(self.prefix / "include" / name, headers)

    def test_the_examples_build_and_show_what_they_claim(self):
        flags = "-Wall -Wextra -Werror" + (f" -fsanitize={kinds}" if (kinds := cached("EBB_SANITIZE")) else "")
        self.output("cmake", "-G", "Ninja", "-S", self.prefix / "share/ebb/examples", "-B", "examples",
                    f"-DCMAKE_PREFIX_PATH={self.prefix}", f"-DCMAKE_CXX_FLAGS={flags}")
        self.output("cmake", "--build", "examples", "-j1")

        lines = re.findall(r"(\d+) of (\d+) pings answered, in ([\d.]+) ms", self.output("examples/echo"))
        self.assertEqual(len(lines), 3)
        for answered, sent, round_trip_ms in lines:
            self.assertGreater(int(sent), 20)
            self.assertIn(int(sent) - int(answered), range(3))  # Each of two UEs may have one on its way.
            self.assertTrue(8 <= float(round_trip_ms) <= 53, round_trip_ms)

        lines = re.findall(r"near +(\S+) +far +(\S+) +uplink +(\S+) Mb/s, 0 violations",
                           self.output("examples/strategies"))
        (near, far, uplink), (equal_near, equal_far, first_uplink) = [map(float, line) for line in lines]
        self.assertGreater(near, 1.5 * far)
        self.assertAlmostEqual(equal_near / equal_far, 1, delta=0.2)
        self.assertGreater(first_uplink, 1.5 * uplink)


@unittest.skipIf(cached("EBB_SANITIZE"), "a package is built without sanitizers")
@unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "dpkg-dev is missing")
class Packaged(Elsewhere):
    def test_the_package_names_its_needs_and_its_service_does_not_transmit(self):
        self.output("cpack", "--config", BUILD / "CPackConfig.cmake")
        package, = self.folder.glob("ebb_*.deb")
        needs = self.output("dpkg-deb", "--field", package, "Depends")
        for name in ("libuhd", "libtbb", "libzmq", "libyaml-cpp", "adduser"):
            self.assertIn(name, needs)
        self.output("dpkg-deb", "--raw-extract", package, "root")
        root = self.folder / "root"
        for script in ("postinst", "prerm", "postrm"):
            self.assertTrue(os.access(root / "DEBIAN" / script, os.X_OK))

        unit = (root / "lib/systemd/system/ebb.service").read_text()
        ebb, verb, cell = shlex.split(re.search(r"^ExecStart=(.*) \$EBB_OPTIONS", unit, re.MULTILINE)[1])
        self.assertEqual((root / "DEBIAN/conffiles").read_text().split(), [cell])
        ebb, cell = f"{root}{ebb}", f"{root}{cell}"
        self.assertEqual(json.loads(self.output(ebb, "check", cell, "--json"))["radio"]["driver"], "loopback")
        summary = json.loads(self.output(ebb, verb, cell, "--seconds", "0.2", "--json"))
        self.assertGreaterEqual(summary["subframes"], 200)
