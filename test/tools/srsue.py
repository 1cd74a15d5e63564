"""Runs `ebb run` and srsUE, joined by ZeroMQ, in network namespaces of their own."""
import json
import os
import re
import signal
import subprocess
import sys
import time

from command import EBB

NETWORK = "10.45.0.1"
IMSI = "001010123456789"
# Test set 1 of TS 35.208.
K = "465b5ce8b199b49faa5f0a2ee238a6bc"
OPC = "cd63cb71954a9f4e48a5994e37a02baf"
SAMPLE_RATES = {1.4: 1.92e6, 3: 3.84e6, 5: 7.68e6, 10: 15.36e6, 15: 23.04e6, 20: 30.72e6}

UE_FILE = """
[rf]
device_name = zmq
device_args = {ports},id=ue,base_srate={rate}
nof_antennas = {antennas}
time_adv_nsamples = {advance}
tx_gain = 0
rx_gain = 0
[rat.eutra]
dl_earfcn = {earfcns}
nof_carriers = {carriers}
[phy]
nof_phy_threads = 1
[usim]
mode = soft
algo = milenage
imsi = {imsi}
k = {k}
opc = {opc}
imei = 353490069873319
[gw]
netns = {namespace}
[expert]
lte_sample_rates = true
[log]
filename = {log}
all_level = {level}
"""

# With two antennas srsUE sends on neither unless both have a port, and waits for each to be read.
DRAIN = """
import ctypes, sys
zmq = ctypes.CDLL("libzmq.so.5")
zmq.zmq_ctx_new.restype = zmq.zmq_socket.restype = ctypes.c_void_p
requester = ctypes.c_void_p(zmq.zmq_socket(ctypes.c_void_p(zmq.zmq_ctx_new()), 3))
zmq.zmq_connect(requester, f"tcp://127.0.0.1:{sys.argv[1]}".encode())
while zmq.zmq_send(requester, b"0", 1, 0) >= 0 and zmq.zmq_recv(requester, None, 0, 0) >= 0:
    pass
"""


def wait_until(condition, seconds, what):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {seconds} s for {what}")
        time.sleep(0.1)
    return result


class Process:
    """Runs in a namespace, with its output in files."""

    def __init__(self, namespace, stem, *command):
        self.out, self.err = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self.out.open("w") as out, self.err.open("w") as err:
            self.process = subprocess.Popen(["ip", "netns", "exec", namespace, *map(str, command)],
                                            cwd=stem.parent, stdin=subprocess.PIPE, stdout=out, stderr=err)

    def text(self):
        return self.out.read_text(errors="replace") + self.err.read_text(errors="replace")

    def expect(self, pattern, times=1, seconds=120):
        """The pattern's matches, once it has printed so many."""
        def matches():
            running = self.process.poll() is None
            found = re.findall(pattern, self.text())
            assert running or len(found) >= times, f"ended without {pattern!r}:\n{self.text()}"
            return found if len(found) >= times else None
        return wait_until(matches, seconds, repr(pattern))

    def stop(self, how=signal.SIGINT):
        if self.process.poll() is None:
            self.process.send_signal(how)
        try:
            return self.process.wait(30)
        finally:
            self.process.kill()
            self.process.wait()
            self.process.stdin.close()


class Lab:
    """The eNB, its TUN device and the radio's sockets are in one namespace, and the UE's address in another."""

    def __init__(self, test, *cells, **sections):
        self.test, self.folder, self.cells = test, test.folder, cells
        self.network, self.handset = f"ebb-{os.getpid()}-network", f"ebb-{os.getpid()}-ue"
        for namespace in (self.network, self.handset):
            subprocess.run(["ip", "netns", "add", namespace], check=True)
            test.addCleanup(subprocess.run, ["ip", "netns", "delete", namespace])
            subprocess.run(["ip", "-n", namespace, "link", "set", "lo", "up"], check=True)
        core = {"subscribers": [{"imsi": IMSI, "k": K, "opc": OPC}], **sections.pop("core", {})}
        self.file = test.file("cell.yaml", json.dumps({"cells": cells, "radio": {"driver": "zmq"}, "core": core,
                                                       **sections}))
        self.trace, self.capture = self.folder / "trace.jsonl", self.folder / "capture.pcap"
        self.enb = self.start(self.network, "ebb", EBB, "run", self.file, "--json", "--threads", 1,
                              "--trace", self.trace, "--pcap", self.capture)
        self.port = 2000 + 2 * len(sections.get("ues", []))
        self.ues = 0

    def start(self, namespace, name, *command):
        process = Process(namespace, self.folder / name, *command)
        self.test.addCleanup(process.stop, signal.SIGKILL)
        return process

    def start_ue(self, binary, *options, k=K):
        self.ues += 1
        cell = self.cells[0]
        rate, antennas = SAMPLE_RATES[cell["bandwidth_mhz"]], cell.get("ports", 1)
        ports = []
        for carrier in range(len(self.cells)):
            first, port = carrier * antennas, self.port + 200 * carrier
            ports.append(f"tx_port{first}=tcp://127.0.0.1:{port + 1}")
            ports += [f"rx_port{first + i}=tcp://127.0.0.1:{port + 100 * i}" for i in range(antennas)]
            if antennas == 2:
                ports.append(f"tx_port{first + 1}=tcp://127.0.0.1:{port + 101}")
                self.start(self.network, f"drain{carrier}", sys.executable, "-c", DRAIN, port + 101)
        # srsUE leaves out the 624 Ts by which a TDD uplink leads (TS 36.211 §8.1).
        advance = round(624 * rate / 30.72e6) if "tdd" in cell else 0
        file = self.test.file("ue.conf", UE_FILE.format(
            ports=",".join(ports), rate=rate, antennas=antennas, advance=advance, carriers=len(self.cells),
            earfcns=",".join(str(cell["earfcn"]) for cell in self.cells), imsi=IMSI, k=k, opc=OPC,
            namespace=self.handset, log=self.folder / f"ue{self.ues}.log",
            level=os.environ.get("EBB_SRSUE_LOG", "warning")))
        return self.start(self.network, f"ue{self.ues}", "stdbuf", "-oL", binary, file, *options)

    def attach(self, binary, *options):
        """A UE that has attached, and its address."""
        ue = self.start_ue(binary, *options)
        address = ue.expect(r"attach successful\. IP: ([\d.]+)")[0]
        self.enb.expect(r"\battached\b", self.ues)
        return ue, address

    def ping(self, namespace, address, count):
        """How many were answered."""
        run = subprocess.run(["ip", "netns", "exec", namespace, "ping", "-c", str(count), "-i", "0.1",
                              "-W", "10", address], capture_output=True, text=True)
        return int(re.search(r"(\d+) received", run.stdout)[1])

    def air_seconds(self):
        """Each frame of a TDD cell, and each assignment, leaves its subframe in the trace."""
        with self.trace.open("rb") as trace:
            trace.seek(max(self.trace.stat().st_size - 4096, 0))
            return max(map(int, re.findall(rb'"tti":(\d+),', trace.read())), default=0) / 1000

    def iperf(self, downlink, seconds):
        """TCP's payload over air time, in Mb/s, after a second in which it gets up to speed."""
        server = self.start(self.network, "server", "iperf3", "--server", "--bind", NETWORK, "--one-off",
                            "--forceflush")
        server.expect("listening")
        client = self.start(self.handset, "client", "iperf3", "--client", NETWORK, "--time", 3600,
                            *(["--reverse"] if downlink else []))

        def sample(air_seconds):
            wait_until(lambda: self.air_seconds() >= air_seconds, 300, "air time to pass")
            receiver = self.handset if downlink else self.network
            sockets = subprocess.check_output(
                ["ss", "--net", receiver, "-tin", "src", f"{NETWORK}/24"], text=True)
            return self.air_seconds(), max(map(int, re.findall(r"bytes_received:(\d+)", sockets)))

        server.expect("connected to")
        start, before = sample(self.air_seconds() + 1)
        end, after = sample(start + seconds)
        client.stop(signal.SIGKILL)
        server.stop(signal.SIGKILL)
        # What is queued would else hold up the next measurement.
        self.ping(self.handset, NETWORK, 1)
        return 8e-6 * (after - before) / (end - start)

    def summary(self):
        """Stops the eNB."""
        self.test.assertEqual(self.enb.stop(), 0, self.enb.text())
        for secret in (K, OPC):
            self.test.assertNotIn(secret, self.enb.text().lower())
        return json.loads(self.enb.out.read_text())
