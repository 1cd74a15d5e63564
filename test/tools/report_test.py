"""--report, --http and the table by UE, with the pages in headless Chromium."""
import http.client
import json
import re
import signal
import socket
import time
import unittest
from pathlib import Path

from browser import CONTROL, Browser
from command import CELLS, CommandTest, ebb
from run_test import ADDRESS, BOTH_WAYS, PATIENCE_S, LiveTest, Process

HOSTILE = '<img src=x onerror=alert(1)><!--<script> "q" \\ &amp; \n\té.yaml'
LOSSY = f"{BOTH_WAYS}, loss: {{dl_block: 0.2, ul_block: 0.2}}"
browser = None


def setUpModule() -> None:
    global browser
    browser = Browser()
    unittest.addModuleCleanup(browser.close)


def number(text: str) -> float:
    return float(re.search(r"[\d.]+", text.replace(",", ""))[0])


def ue_rows() -> list[dict[str, str]]:
    heads, *rows = browser.value(
        "[...document.querySelectorAll('#ues tr')].map(row => [...row.cells].map(cell => cell.textContent))")
    return [dict(zip(heads, row, strict=True)) for row in rows]


def charted_mbps(way: str) -> list[float]:
    """The mean height of each layer of the throughput chart, from its area and the label of its scale."""
    return browser.value(f"""[...document.querySelectorAll('#throughput-{way} polygon')].map(polygon => {{
        const points = [...polygon.points];
        const area = sum(points.map((p, i) => p.x * points.at(i - 1).y - p.y * points.at(i - 1).x)) / 2;
        const scale = parseFloat(document.querySelector('.scale-throughput-{way}').textContent);
        return Math.abs(area) / polygon.getBBox().width / (MEASURES[0].height / 2 - 0.5) * scale;
    }})""")


class Report(CommandTest):
    def show(self, file: Path, *arguments: str | Path, command: str = "sim") -> dict:
        """Opens the run's report, and returns its summary."""
        self.page = self.folder / "report.html"
        summary = json.loads(self.output(command, file, "--report", self.page, "--json", *arguments))
        browser.open(self.page.as_uri())
        self.assertEqual(browser.value("byId('tiles').children.length"), 6, browser.complaints)
        self.addCleanup(self.check_manners)
        return summary

    def check_manners(self) -> None:
        self.assertNotRegex(browser.value("byId('tiles').parentNode.innerHTML"), "NaN|undefined|Infinity")
        self.assertEqual(browser.complaints, [])
        self.assertEqual([url for url in browser.requests if not url.startswith("data:")], [self.page.as_uri()])

    def cell(self, cell: str, ues: str, name: str = "cell.yaml") -> Path:
        return self.file(name, f"cells: [{{{cell}}}]\nues: {ues}\n")

    def test_the_charts_agree_with_the_summary(self) -> None:
        summary = self.show(CELLS / "demo.yaml", "--phy", "model", "--seconds", "5.003")
        for way in ("dl", "ul"):
            rate = f"{way}_mbps"
            # The page counts a block when the eNB hears of it, and the summary when the UE has it.
            self.assertAlmostEqual(number(browser.text(f"#tile-{way} b")), summary[rate], delta=0.08)
            for row, charted, ue in zip(ue_rows(), charted_mbps(way), summary["ues"], strict=True):
                self.assertEqual(int(row["RNTI"]), ue["rnti"])
                self.assertAlmostEqual(number(row[f"{way.upper()} Mb/s"]), ue[rate], delta=0.08)
                self.assertAlmostEqual(charted, ue[rate], delta=0.08)
        frames = browser.value("page.data.patterns.subframes[0].slice(0, 7).map(bins => sum(bins) / 10)")
        for shown, counted in zip(frames, summary["frames_by_config"], strict=True):
            self.assertAlmostEqual(shown, counted, delta=1)
        self.assertEqual(browser.value("sum(page.data.timing.counts)"), summary["subframes"])
        self.assertEqual(number(browser.text("#tile-timing b")), summary["tti_us"]["p50"])
        self.assertIn("--phy model makes no samples", browser.text("#constellation"))

    def test_bler_and_harq_links_agree_with_the_trace(self) -> None:
        # Format 3 answers each block by itself, so the eNB sees the failures that the UE does.
        file = self.cell("bandwidth_mhz: 3, tdd: {config: 1}",
                         "[{ack_mode: format3, traffic: {dl: full, ul: none}, loss: {dl_block: 0.2}},"
                         " {traffic: {dl: none, ul: full}, loss: {ul_block: 0.2}}]")
        summary = self.show(file, "--phy", "model", "--trace", self.folder / "trace")
        for way, row, ue in zip(("dl", "ul"), ue_rows(), summary["ues"], strict=True):
            self.assertGreater(ue[f"{way}_bler"], 0.05)
            self.assertAlmostEqual(number(row[f"{way.upper()} BLER"]) / 100, ue[f"{way}_bler"], delta=0.015)

        events = [json.loads(line) for line in (self.folder / "trace").read_text().splitlines()]
        trace = {(event["ev"], event["tti"], event.get("rnti")): event for event in events}
        chains = browser.value("""page.grid.events.chains.map(chain => chain.map(
            ({grant, data, answer, verdict}) =>
                [data.channel, data.tti, data.rnti, grant?.tti, answer?.tti, verdict]))""")
        retransmitted = set()
        for chain in (chain for chain in chains if 200 < chain[0][1] < 1900):
            for attempt, (channel, tti, rnti, grant, answer, verdict) in enumerate(chain):
                event = trace[channel, tti, rnti]
                self.assertEqual(event["retx"], attempt)
                if channel == "pdsch":
                    self.assertEqual((grant, answer), (tti, event["ack_tti"]))
                else:
                    self.assertEqual(grant, event["grant_tti"])
                    self.assertEqual(trace["phich", answer, rnti]["pusch_tti"], tti)
                if attempt > 0:
                    retransmitted.add(channel)
                elif len(chain) == 1:
                    self.assertEqual(verdict, "ACK")
        self.assertEqual(retransmitted, {"pdsch", "pusch"})
        heard = browser.value("sum(records(page.data.pucch).map(use => use.detected))")
        self.assertAlmostEqual(heard / sum(event["ev"] == "pucch" for event in events), 1, delta=0.05)

    def test_the_grid_zooms_pans_and_shows_links(self) -> None:
        self.show(self.cell("bandwidth_mhz: 3", f"[{{count: 2, {LOSSY}}}]"), "--phy", "model")
        self.assertRegex(browser.text("#chains"), r"(?s)grant.*data.*(NACK|hold).*retransmission 1.*: ACK")
        first = browser.text("#chains")
        browser.click("#next-retransmission")
        self.assertNotEqual(browser.text("#chains"), first)

        def view() -> tuple[float, float, str]:
            return tuple(browser.value("[page.grid.view.from, page.grid.view.span, byId('grid').toDataURL()]"))

        browser.click_at(*browser.middle("#throughput-dl"))
        start, span, picture = view()
        self.assertAlmostEqual(start + span / 2, 1000, delta=10)
        browser.click("#zoom-in")
        self.assertEqual(view()[1], span / 2)
        self.assertNotEqual(view()[2], picture)
        browser.click("#zoom-out")
        x, y = browser.middle("#grid")
        browser.drag(x, y, -200)
        self.assertGreater(view()[0], start + 3)
        browser.mouse("mouseWheel", x, y, deltaX=0, deltaY=-100, modifiers=CONTROL)
        browser.wait_for(f"page.grid.view.span < {span}")

        x, y, tti, ack_tti = browser.value("""(grid => {
            const pdsch = grid.events.pdsch.find(each => each.tti > grid.view.from + 1 && each.harq !== null);
            const [[from, to, top, bottom]] = pdsch.boxes;
            const corner = grid.canvas.getBoundingClientRect();
            const [x, y] = [grid.x((from + to) / 2), (top + bottom) / 2];
            return [corner.x + x, corner.y + y, pdsch.tti, pdsch.ack_tti];
        })(page.grid)""")
        browser.click_at(x, y)
        self.assertRegex(browser.text("#tooltip"), f"(?s)PDSCH · UE .*tti {tti}")
        self.assertRegex(browser.text("#chains"),
                         f"(?s){tti // 10}.{tti % 10} PDSCH.*{ack_tti // 10}.{ack_tti % 10} PU[CS]CH")

        both = charted_mbps("dl")
        browser.click("#ues tbody tr:nth-child(2)")
        self.assertAlmostEqual(*charted_mbps("dl"), both[1], delta=0.01)

    def test_the_constellation_is_what_the_receiver_saw(self) -> None:
        """16QAM lies at ±1 and ±3 over √10 (TS 36.211 Table 7.1.3-1), within the noise that the SNR says."""
        file = self.cell("bandwidth_mhz: 1.4", "[{channel: {snr_db: 22}, traffic: {dl: none, ul: full}}]")
        summary = self.show(file, "--subframes", "500", "--set", "mac.ul_mcs=14")
        values = browser.value(
            "records(page.data.constellation).filter(s => s.order === 4).flatMap(s => s.points)")
        self.assertGreater(len(values), 2000)
        errors = [min((abs(value) / 100 - level / 10**0.5)**2 for level in (1, 3)) for value in values]
        noise = 10**(-summary["ues"][0]["pusch_snr_db"] / 10)
        self.assertAlmostEqual(2 * sum(errors) / len(errors) / noise, 1, delta=0.4)
        self.assertEqual(browser.text("#constellation [aria-pressed=true]"), "16QAM")

    def test_names_stay_text_and_keys_stay_out(self) -> None:
        key = "465b5ce8b199b49faa5f0a2ee238a6bc"
        file = self.file(HOSTILE, f"cells: [{{bandwidth_mhz: 1.4}}]\nues: []\ncore:\n"
                                  f"  subscribers: [{{imsi: '001010123456789', k: {key}, opc: {key}}}]\n")
        self.show(file, "--phy", "model", "--subframes", "50")
        self.assertEqual(browser.value("[byId('name').textContent, document.images.length]"), [HOSTILE, 0])
        self.assertNotIn(key, self.page.read_text().lower())
        self.assertIn("No UE has connected", browser.text("#ues"))

    def test_other_kinds_of_cell(self) -> None:
        for name, patterns, subframes in (("aggregation", 2, 300), ("fdd", 0, 300), ("epdcch", 1, 300),
                                          ("voice", 1, 300), ("tdd", 1, 1)):
            with self.subTest(name):
                self.show(CELLS / f"{name}.yaml", "--phy", "model", "--subframes", str(subframes))
                self.assertEqual(browser.value("document.querySelectorAll('.pattern').length"), patterns)
                self.assertEqual(browser.value("page.grid.selected !== null"), subframes > 1)
                self.check_manners()

    def test_a_crowd_fits_a_small_page(self) -> None:
        summary = self.show(CELLS / "crowd.yaml", "--phy", "model", "--seconds", "1")
        self.assertEqual(len(ue_rows()), sum(ue["connected"] for ue in summary["ues"]))
        self.assertGreater(len(ue_rows()), 100)
        self.assertAlmostEqual(*charted_mbps("ul"), summary["ul_mbps"], delta=0.2)
        self.assertLess(self.page.stat().st_size, 2.5e6)

    def test_a_run_has_a_report_too(self) -> None:
        file = self.cell("bandwidth_mhz: 1.4", f"[{{{BOTH_WAYS}}}]")
        air = self.folder / "air"
        self.output("sim", file, "--subframes", "300", "--record", air)
        summary = self.show(file, "--set", "radio.driver=file", "--set", f"radio.file.rx={air}-ul",
                            command="run")
        self.assertGreater(summary["ul_mbps"], 0)
        self.assertAlmostEqual(number(browser.text("#tile-ul b")), summary["ul_mbps"], delta=0.02)
        self.assertFalse(browser.value("byId('live').checkVisibility()"))

    def test_bad_outputs(self) -> None:
        file = self.cell("bandwidth_mhz: 1.4", "[]")
        page = self.file("old.html", "old")
        for command in (("sim", file, "--phy", "model"), ("run", file, "--set", "radio.driver=file")):
            command += ("--seconds", "0.01")
            self.assertIn("would overwrite", self.refusal(*command, "--report", file))
            self.assertIn("No such file", self.refusal(*command, "--report", self.folder / "absent" / "page"))
            for path in (page, self.folder / "new.html"):
                self.refusal(*command, "--report", path, "--trace", self.folder / "absent" / "trace")
            self.assertEqual((page.read_text(), (self.folder / "new.html").exists()), ("old", False))
            run = ebb(*command, "--json", "--report", "/dev/full")
            self.assertEqual((run.returncode, json.loads(run.stdout)["subframes"]), (1, 10))
            self.assertIn("cannot write the report /dev/full: No space left", run.stderr)


class Http(LiveTest):
    def serve(self, file: Path, *arguments: str) -> Process:
        enb = self.start("run", file, "--http", "0", *arguments)
        enb.await_line("metrics")
        self.url, self.host, port = re.search(r"(http://([\d.]+):(\d+)/)", enb.log.read_text()).groups()
        self.port = int(port)
        return enb

    def ask(self, path: str, method: str = "GET", **headers: str) -> tuple[int, str]:
        connection = http.client.HTTPConnection(self.host, self.port, timeout=PATIENCE_S)
        self.addCleanup(connection.close)
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read().decode()

    def metrics(self) -> dict[str, float]:
        """Read by the grammar of Prometheus's text format."""
        label = r'\w+="(?:[^"\\\n]|\\["\\n])*"'
        samples, family = {}, None
        for line in self.ask("/metrics")[1].splitlines():
            if line.startswith("# TYPE"):
                family = line.split()[2]
            elif not line.startswith("# HELP"):
                name = f"{family}(?:_bucket|_sum|_count)?"
                match = re.fullmatch(rf"({name}(?:{{{label}(?:,{label})*}})?) (\S+)", line)
                self.assertTrue(match and match[1] not in samples, line)
                samples[match[1]] = float(match[2])
        return samples

    def test_the_page_the_metrics_and_the_table_follow_the_cell(self) -> None:
        file = self.cell(f"driver: zmq, zmq: {{bind: {ADDRESS}, peer: {ADDRESS}}}", f"[{{{BOTH_WAYS}}}]")
        file = file.rename(self.folder / HOSTILE)
        enb = self.serve(file)
        self.assertEqual(self.host, "127.0.0.1")
        browser.open(self.url)
        self.assertIn("No UE", browser.text("#ues"))

        self.start("ue", file)
        browser.wait_for("page.ues[0]?.totals.dl.mbps > 0 && page.ues[0].totals.ul.mbps > 0")
        [row] = ue_rows()
        self.assertEqual(browser.value("byId('name').textContent"), HOSTILE)
        browser.click("#pause")
        self.assertIn("Paused", browser.text("#status"))
        paused_at = browser.value("page.data.duration_ms")
        direction = r" +(?!0\.00)[\d.]+ +[\d.]+% +\d+ +[\d.]+[kM]"
        for _ in range(2):
            enb.await_line(rf"UE +RNTI.*\n +0 +{row['RNTI']} +15 +1{direction}{direction}")
        self.assertEqual(browser.value("page.data.duration_ms"), paused_at)
        browser.click("#pause")
        browser.wait_for(f"page.data.duration_ms > {paused_at}")
        self.assertEqual(browser.complaints, [])
        self.assertEqual({url for url in browser.requests if not url.startswith("data:")},
                         {self.url, f"{self.url}data.json?span=recent"})
        browser.open("about:blank")

        metrics = self.metrics()
        summary = enb.stop(signal.SIGINT)
        self.assertIn(r'ebb_info{file="<img src=x onerror=alert(1)><!--<script> \"q\" \\ &amp; \n é.yaml"}',
                      metrics)
        self.assertEqual(metrics["ebb_ues"], 1)
        self.assertIn(metrics["ebb_subframes_total"], range(paused_at, summary["subframes"] + 1))
        for way in ("dl", "ul"):
            bits = 8 * metrics[f'ebb_ue_delivered_bytes_total{{rnti="{row["RNTI"]}",ue="0",direction="{way}"}}']
            cell_bits = 8 * metrics[f'ebb_delivered_bytes_total{{direction="{way}"}}']
            # The two are sampled up to a frame apart, and 6 PRBs carry at most 4392 bits a subframe.
            self.assertAlmostEqual(bits, cell_bits, delta=11 * 4392)
            self.assertTrue(0 < bits <= 1.001e3 * summary[f"{way}_mbps"] * summary["subframes"])
        buckets = [value for name, value in metrics.items() if "_bucket" in name]
        self.assertEqual(buckets, sorted(buckets))
        self.assertEqual(buckets[-1], metrics["ebb_subframe_processing_seconds_count"])
        self.assertGreater(buckets[-1], 0)

    def test_what_it_refuses(self) -> None:
        file = self.cell("driver: loopback")
        enb = self.serve(file)
        for host, status in (("localhost:1", 200), ("LOCALHOST", 200), ("[::1]:80", 200), ("example.org", 403),
                             ("localhost.example.org", 403), ("127.0.0.1.example.org:80", 403), ("", 403)):
            self.assertEqual(self.ask("/data.json", Host=host)[0], status, host)
        self.assertEqual([self.ask("/", method)[0] for method in ("HEAD", "POST", "PUT", "DELETE")],
                         [200, 405, 405, 405])
        self.assertEqual(self.ask("/cell.yaml")[0], 404)

        again = ("run", file, "--seconds", "0.01")
        self.assertIn("Address already in use", self.refusal(*again, "--http", str(self.port)))
        self.assertIn("no IP address", self.refusal(*again, "--http", "0", "--http-address", "localhost"))
        self.assertIn("needs --http", self.refusal(*again, "--http-address", "127.0.0.1"))
        enb.stop(signal.SIGTERM)

    def test_a_client_that_stalls_holds_up_nothing(self) -> None:
        enb = self.serve(self.cell("driver: loopback"), "--http-address", ADDRESS)
        self.assertEqual(self.host, ADDRESS)
        stalled = self.enterContext(socket.create_connection((self.host, self.port)))
        stalled.sendall(b"GET / HTTP/1.1\r\nHost: local")
        before = self.metrics()["ebb_subframes_total"]
        enb.await_line("Mb/s")
        self.assertGreater(self.metrics()["ebb_subframes_total"], before)

        # It never ends its request, nor pauses for long.
        with self.assertRaises(ConnectionError):
            for _ in range(10 * PATIENCE_S):
                stalled.sendall(b"x")
                time.sleep(0.1)
        self.enterContext(socket.create_connection((self.host, self.port)))
        enb.stop(signal.SIGTERM)
