"""osmo-cbc against the simulator. long/kernel_peers.py runs these, in a private network that has SCTP.

They use contrib/osmo-cbc.cfg and the commands of docs/osmo-cbc.md. osmo-cbc's REST replies are the same whatever the
MME said, so its own log and console show what it understood."""
import os
import re
import socket
import subprocess

import pytest
from doc_examples import examples
from peer import STOP_RESPONSE, WRITE_INDICATION, WRITE_RESPONSE, on_air
from program import TOP
from pytest_mmesim import PATIENCE, wait_until

START, STOP = examples("osmo-cbc.md", "sh")
CONSOLE, PROMPT = ("127.0.0.1", 4264), b"OsmoCBC> "


class OsmoCbc:
    def __init__(self, log):
        self.log = log
        with log.open("wb") as output:
            self.processes = [subprocess.Popen([os.environ["OSMO_CBC"], "-c", TOP / "contrib/osmo-cbc.cfg"],
                                               stdout=output, stderr=output)]

    def wait_for_log(self, pattern, count=1):
        wait_until(lambda: len(re.findall(pattern, self.log.read_text(errors="replace"))) >= count, pattern)

    def call(self, command):
        """Does not wait for the reply, which under User-Mode Linux may never come."""
        self.processes.append(subprocess.Popen(["sh", "-c", f"exec {command}"], env={**os.environ, "no_proxy": "*"}))

    def show(self, what):
        with socket.create_connection(CONSOLE, PATIENCE) as console:
            console.sendall(f"show {what}\r\n".encode())
            said = b""
            while said.count(PROMPT) < 2 and (more := console.recv(65536)):
                said += more
        return said.decode(errors="replace")

    def completed_cells(self):
        cells = re.findall(r"ECGI 001-01-(\w+)-(\w+)", self.show("message id 4370"))
        return sorted(int(enb + local, 16) for enb, local in cells)


@pytest.fixture
def sim(mmesim):
    return mmesim(None, "--transport", "kernel", listen=None)


@pytest.fixture
def osmo(sim, tmp_path):
    osmo = OsmoCbc(tmp_path / "log")
    try:
        osmo.wait_for_log("Connected")
        yield osmo
        assert osmo.processes[0].poll() is None
    finally:
        for process in osmo.processes:
            process.kill()
            process.wait()
        print(osmo.log.read_text(errors="replace"))
    assert "Unable to decode" not in osmo.log.read_text(errors="replace")
    assert sim.items("/messages", direction="in", type="error-indication") == []


def test_a_write_its_indication_and_a_stop(sim, osmo):
    osmo.call(START)
    osmo.wait_for_log("Received Event SBcAP_WRITE_IND")
    assert [each["type"] for each in sim.items("/messages", direction="out")] == [WRITE_RESPONSE, WRITE_INDICATION]
    assert [each["text"] for each in sim.items("/warnings")] == ["Flood warning"]
    assert osmo.completed_cells() == on_air(sim) != []
    assert "ppid" in [finding["code"] for finding in sim.items("/findings")]
    osmo.call(STOP)
    osmo.wait_for_log("Received Event SBcAP_DELETE_ACK")
    assert on_air(sim) == []


def test_an_error(sim, osmo):
    sim.put("/rules", [{"then": {"answer": "error", "cause": "mme-capacity-exceeded"}}])
    osmo.call(START)
    osmo.wait_for_log("Received Event SBcAP_WRITE_NACK")
    assert on_air(sim) == osmo.completed_cells() == []


def test_a_silence(sim, osmo):
    sim.put("/rules", [{"then": {"answer": "silence"}}])
    osmo.call(START)
    osmo.wait_for_log(r"WAIT_WRITE_ACK}: Timeout")
    assert [each["direction"] for each in sim.items("/messages")] == ["in"]


def test_a_stop_over_a_new_association_after_an_abort(sim, osmo):
    osmo.call(START)
    osmo.wait_for_log("Received Event SBcAP_WRITE_IND")
    sim.post("/events", {"event": "association", "mme": "mme-a", "action": "abort"})
    osmo.wait_for_log("Connected", 2)
    assert on_air(sim)
    osmo.call(STOP)
    osmo.wait_for_log("Received Event SBcAP_DELETE_ACK")
    [written], [stopped] = (sim.items("/messages", type=kind) for kind in (WRITE_RESPONSE, STOP_RESPONSE))
    assert written["peer"] != stopped["peer"] and on_air(sim) == []
