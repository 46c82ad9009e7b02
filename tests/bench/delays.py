"""How late scripted delays land, with 10,000 pending and the dashboard open in Chromium.

A CBC sends 2,000 requests a second, and each is delayed for 5 s. Only answers that fall due while it is still sending
count. Lateness is taken from the journal, and from the kernel's times in a capture of the simulator's UDP port, which
add the wait before a request is read. The CBC's own clock adds the waits of its process and of Python, and has no
target.
"""
import json
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager
from datetime import datetime

from rig import PROGRAM, finish, report, simulator

from dashboard_page import Page, start_browser

RATE, DELAY, COUNT = 2000, 5, 30_000
COUNTED = COUNT - RATE * DELAY


def stop_of_three_cells(serial):
    return f"0001002c000003000500021112000b0002{serial:04x}000f40190000020000f1100000101000f1100000102000f11000002010\n"


def lateness_at_the_cbc(sim):
    command = [PROGRAM, "cbc", "raw", *sim.cbc_flags(), "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=-1) as cbc:
        assert json.loads(cbc.stdout.readline())["event"] == "up"
        sent, answered = [], []
        reader = threading.Thread(
            target=lambda: answered.extend(time.monotonic() for _ in zip(range(COUNT), cbc.stdout)))
        reader.start()
        start = time.monotonic()
        for serial in range(COUNT):
            time.sleep(max(0, start + serial / RATE - time.monotonic()))
            sent.append(time.monotonic())
            cbc.stdin.write(stop_of_three_cells(serial).encode())
            cbc.stdin.flush()
        pending = sim.get("/health")["pending"]
        reader.join()
        cbc.communicate()
    return [late - early - DELAY for early, late in zip(sent[:COUNTED], answered)], pending


def lateness_at_the_mme(sim):
    asked, answered = ([datetime.fromisoformat(each["time"]).timestamp()
                        for each in sim.items("/messages", direction=direction, limit=1000)]
                       for direction in ("in", "out"))
    return [late - early - DELAY for early, late in zip(asked[:COUNTED], answered)]


@contextmanager
def capturing(port, capture):
    """Tells whether it is allowed to."""
    command = ["dumpcap", "-q", "-i", "lo", "-f", f"udp port {port}", "-B", "64", "-w", "-"]
    with subprocess.Popen(command, stdout=capture, stderr=subprocess.PIPE, text=True) as dumpcap:
        try:
            yield any(line.startswith("File:") for line in dumpcap.stderr)
        finally:
            dumpcap.terminate()


def lateness_on_the_wire(port, capture):
    command = ["tshark", "-n", "-r", capture.name, f"-dudp.port=={port},sctp", "-Ysbcap", "-Tfields",
               "-eframe.time_relative", "-eudp.dstport", "-esbc-ap.Serial_Number"]
    asked, answered = {}, {}
    for line in subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines():
        seconds, to, serials = line.split("\t")
        for serial in serials.split(","):
            (asked if int(to) == port else answered).setdefault(int(serial, 16), float(seconds))
    return [answered[serial] - asked[serial] - DELAY for serial in range(COUNTED)]


def report_lateness(where, seconds, pending, most=None):
    assert len(seconds) == COUNTED
    lateness = sorted(1000 * abs(each) for each in seconds)
    report(f"milliseconds late {where}, 99th percentile", lateness[COUNTED * 99 // 100],
           f"median {lateness[COUNTED // 2]:.2f}, most {lateness[-1]:.1f}, {pending} pending", most=most)


if __name__ == "__main__":
    with simulator(300_000, rules=[{"then": {"delay": f"{DELAY}s"}}]) as sim, tempfile.NamedTemporaryFile() as capture:
        port = sim.mme()["udp_port"]
        browser = start_browser(whole=True)
        try:
            Page(browser).open(sim.url, "overview", True)
            with capturing(port, capture) as captured:
                at_the_cbc, pending = lateness_at_the_cbc(sim)
        finally:
            browser.quit()
        report_lateness("by the journal", lateness_at_the_mme(sim), pending, most=5)
        if captured:
            report_lateness("on the wire", lateness_on_the_wire(port, capture), pending, most=5)
        else:
            print("SKIPPED, SO LATENESS ON THE WIRE IS UNMEASURED: dumpcap may not capture on loopback; run as root")
        report_lateness("at the CBC", at_the_cbc, pending)
    finish()
