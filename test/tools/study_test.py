"""tools/study, which makes the tables in docs/."""
import json
import re
import subprocess

from command import ROOT, CommandTest


def study(*arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([ROOT / "tools" / "study", *arguments], capture_output=True, text=True, timeout=600)


class Study(CommandTest):
    def test_each_study_has_one_table_in_the_docs(self) -> None:
        names = study("no-such-study").stderr.split("there are ")[1].strip().split(", ")
        pages = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
        self.assertCountEqual(re.findall(r"<!-- tools/study (\w+) -->\n\n\|", pages), names)

    def test_every_cell_is_accepted(self) -> None:
        cells = {line for line in study("--cells").stdout.splitlines() if not line.startswith("#")}
        self.assertGreater(len(cells), 50)
        for cell in cells:
            self.assertTrue(json.loads(self.output("check", self.file("cell.yaml", cell), "--json"))["ues"])

    def test_a_table_has_a_row_of_figures_for_each_cell(self) -> None:
        run = study("ul_dai_in_config0", "--scale", "0.05")
        self.assertEqual(run.returncode, 0, run.stderr)
        standard, extended = re.findall(r"^\| \S+ \| ([\d.]+) \|", run.stdout, re.MULTILINE)
        self.assertEqual(float(standard), 9)  # The whole window of reference configuration 5.
        self.assertLess(float(extended), 9)
