"""The example CBC by itself, where no case of the suite goes."""
import itertools
import json
import os
import socket
import subprocess
import sys
import urllib.error
import urllib.request
from datetime import datetime

import pytest
from example_cbc import FOLDER, few_sites, run_suite, table
from program import PROGRAM, run
from pytest_mmesim import PATIENCE, wait_until

# eNBs 1 to 3 are under the pool of mme-a and mme-b, and eNBs 4 to 6 under mme-c.
NETWORK = {"network": {"generate": {"tas": 2, "enbs_per_ta": 3, "cells_per_enb": 2}},
           "mmes": [{"name": "mme-a", "tacs": [1]}, {"name": "mme-b", "tacs": [1]}, {"name": "mme-c", "tacs": [2]}]}
ALERT = 4370
SILENCE, LOST_ANSWER, REFUSAL = {"answer": "silence"}, {"answer": "silence", "apply": True}, {"answer": "error"}


def cells(*enbs):
    return {f"001-01-{256 * enb + local}" for enb in enbs for local in (1, 2)}


def pair(element, name, value):
    return f"<{element}><valueName>{name}</valueName><value>{value}</value></{element}>"


def info(area, text="TEST one", count=0, period=1, identifier=ALERT, language="en", **more):
    """`area` is a set of cells, the XML of an area, or None for everywhere."""
    asked = {"messageIdentifier": identifier, "repetitionPeriod": period, "numberOfBroadcasts": count,
             "writeIndication": "false", "stopIndication": "false"} | more
    if isinstance(area, set):
        area = "".join(pair("geocode", "ECGI", cell) for cell in area)
    return (f"<info><language>{language}</language><instruction>{text}</instruction>"
            f"{''.join(pair('parameter', *each) for each in asked.items())}{f'<area>{area}</area>' if area else ''}"
            "</info>")


class Lab:
    """The example CBC and a simulator, with the test as the CBE."""

    def __init__(self, sim, folder):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.sim, self.log, self.markers = sim, folder / "cbc.log", itertools.count(4380)
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-B", FOLDER / "cbc.py"], stdout=log, stderr=log, env=os.environ | {
                    "MMESIM_URL": sim.url, "MMESIM_CBC_PORT": str(self.port), "MMESIM_PROGRAM": str(PROGRAM)})

    def wait_until_associated(self):
        """The CBC can use a link once it has heard something on it."""
        wait_until(lambda: all(mme["associations"] for mme in self.sim.items("/mmes")), "the associations")
        for mme, enb in ("mme-a", 2), ("mme-b", 3), ("mme-c", 6):
            self.event("cell-restart", enbs=[enb], via=[mme])
            self.wait_for_log(f"eNB 001-01-{enb} has restarted")

    def http(self, path, body=None):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(f"http://127.0.0.1:{self.port}{path}", body and body.encode(), PATIENCE) as reply:
                return reply.read().decode()
        except urllib.error.HTTPError as error:
            with error:
                return error.code

    def submit(self, kind, *infos, name="one"):
        return self.http("/cap", f"<alert><identifier>{name}</identifier><msgType>{kind}</msgType>"
                                 f"<references>cbe,{name},now</references>{''.join(infos)}</alert>")

    def start(self, *infos, name="one", status="active"):
        assert self.submit("Alert", *infos, name=name) == name
        self.wait_for_status(status, name)

    def status(self, name="one"):
        return self.http(f"/alerts/{name}")

    def wait_for_status(self, word, name="one"):
        wait_until(lambda: self.status(name) == word, f"the status {word}")

    def wait_for_log(self, text):
        wait_until(lambda: text in self.log.read_text(), f"{text!r} in the CBC's log")

    def rule(self, request, then, times=None, **when):
        self.sim.post("/rules", {"when": {"request": request, "message_identifier": ALERT, **when}, "then": then,
                                 **({"times": times} if times else {})})

    def event(self, event, **keys):
        self.sim.post("/events", {"event": event, **keys})

    def restart(self, enb):
        self.event("cell-restart", enbs=[enb])
        self.wait_for_log(f"eNB 001-01-{enb} has restarted")
        self.catch_up()

    def requests(self, kind, identifier=ALERT):
        return [each for each in self.sim.items("/messages", direction="in")
                if (each["type"], each["message_identifier"]) == (f"{kind}-warning-request", identifier)]

    def catch_up(self):
        """Returns once the MMEs have all that the CBC has sent so far: an alert for everywhere goes behind it."""
        marker = next(self.markers)
        self.start(info(None, identifier=marker), name=f"marker-{marker}")
        wait_until(lambda: len(self.requests("write-replace", marker)) == 3, "the marker")

    def broadcasts(self):
        return [(cell["ecgi"], each) for cell in self.sim.items("/cells") for each in cell["broadcasts"]
                if each["message_identifier"] == ALERT]

    def on_air(self):
        return {cell for cell, _ in self.broadcasts()}

    def cancel_leaves_nothing(self):
        self.submit("Cancel")
        self.wait_for_status("stopped")
        self.catch_up()
        assert self.on_air() == set()


@pytest.fixture
def lab(mmesim, tmp_path):
    started = Lab(mmesim(NETWORK), tmp_path)
    try:
        started.wait_until_associated()
        yield started
    finally:
        started.process.terminate()
        started.process.wait(PATIENCE)
    assert "Traceback" not in started.log.read_text()


def python(*words, **variables):
    return subprocess.run([sys.executable, "-B", *words], cwd=FOLDER, env=os.environ | variables, text=True,
                          capture_output=True, timeout=PATIENCE)


def rows_of(kind):
    """The manual's rows of that kind, which must be those that the CBC has."""
    program = f"import json, {kind}; print(json.dumps({kind}.{kind.upper()}.descriptions))"
    described = json.loads(python("-c", program).stdout)
    rows = table(kind.title()) + table(f"{kind.title()} on NR")
    assert {row.name: row.what or described.get(row.name) for row in rows} == described
    return rows


def test_the_table_of_flaws_has_every_flaw_and_every_case():
    catching = {name.partition("/")[0] for row in rows_of("flaws") for name in row.cases}
    assert catching == {case["id"] for case in json.loads(run("cases", "--json").stdout)}


def test_the_table_of_habits_has_every_habit():
    assert rows_of("habits")


def test_an_alert_is_started_reloaded_and_stopped_on_nr(tmp_path):
    _, suite = run_suite(tmp_path, "--only", "RESTART-1", "--radio", "nr", "--settle", "50ms", "--strict",
                         network=few_sites(tmp_path))
    assert [(each["radio"], each["outcome"], each["findings"]) for each in suite["runs"]] == [("nr", "pass", [])]


@pytest.mark.parametrize("kind, known", [("flaw", "no-timer"), ("habit", "queues")])
def test_an_unknown_name_is_refused(kind, known):
    done = python("cbc.py", **{f"EXAMPLE_CBC_{kind.upper()}": f"{known},no-such"})
    assert (done.returncode, done.stderr) == (1, f"there is no {kind} 'no-such'; docs/example-cbc.md lists them\n")


def test_an_alert_that_has_run_out_is_stopped_and_is_not_reloaded(lab):
    lab.submit("Alert", info(cells(1), count=1))
    wait_until(lambda: lab.requests("write-replace"))
    lab.wait_for_status("stopped")
    lab.restart(1)
    assert len(lab.requests("write-replace")) == 1


@pytest.mark.parametrize("change", ["reload", "move"])
def test_a_later_write_does_not_end_later_than_was_asked(lab, change):
    def last_broadcast():
        each = lab.broadcasts()[0][1]
        return datetime.fromisoformat(each["started"]).timestamp() + (each["requested"] - 1) * each["period"]

    lab.start(info(cells(1), count=10, period=60))
    asked = last_broadcast()
    if change == "reload":
        lab.restart(1)
    else:
        lab.submit("Update", info(cells(2), count=10, period=60))
        wait_until(lambda: lab.on_air() == cells(2))
    assert asked - 60 < last_broadcast() <= asked


def test_a_write_that_has_been_cancelled_does_not_fail_over(lab):
    lab.rule("write-replace", LOST_ANSWER, mme="mme-a")
    lab.submit("Alert", info(cells(1)))
    lab.submit("Cancel")
    lab.wait_for_log("mme-a did not answer the write")
    lab.catch_up()
    assert (lab.on_air(), lab.status()) == (set(), "stopped")


@pytest.mark.parametrize("update", [info(cells(2), "TEST two"), info(cells(2))], ids=["text", "area"])
def test_a_write_that_has_been_replaced_does_not_fail_over(lab, update):
    lab.rule("write-replace", LOST_ANSWER, times=1)
    lab.submit("Alert", info(cells(1)))
    lab.submit("Update", update)
    lab.wait_for_log("mme-a did not answer the write")
    lab.wait_for_status("active")
    lab.catch_up()
    assert lab.on_air() == cells(2)


def test_a_cancel_while_an_update_waits_for_its_stop_drops_the_new_text(lab):
    lab.start(info(cells(1)))
    lab.rule("stop", SILENCE, times=1)
    lab.submit("Update", info(cells(1), "TEST two"))
    lab.submit("Cancel")
    lab.wait_for_log("mme-a did not answer the stop")
    lab.wait_for_status("stopped")
    lab.catch_up()
    assert (lab.on_air(), len(lab.requests("write-replace"))) == (set(), 1)


def test_a_stop_goes_to_each_mme_that_may_yet_act_on_the_write(lab):
    lab.rule("write-replace", SILENCE, mme="mme-a")
    lab.rule("write-replace", LOST_ANSWER, mme="mme-b")
    lab.start(info(cells(1)), status="uncertain")
    lab.cancel_leaves_nothing()
    assert {each["mme"] for each in lab.requests("stop")} == {"mme-a", "mme-b"}


def test_a_refusal_after_a_lost_answer_does_not_keep_the_alert_from_being_stopped(lab):
    lab.rule("write-replace", LOST_ANSWER, mme="mme-a")
    lab.rule("write-replace", REFUSAL, mme="mme-b")
    lab.start(info(cells(1)), status="uncertain")
    lab.cancel_leaves_nothing()


@pytest.mark.parametrize("then", [REFUSAL, REFUSAL | {"delay": "200ms"}, SILENCE], ids=["refused", "later", "silent"])
def test_an_alert_that_one_pool_does_not_take_is_partial_and_is_stopped_in_the_other(lab, then):
    lab.rule("write-replace", then, mme="mme-c")
    lab.start(info(cells(1, 4)), status="partial")
    lab.cancel_leaves_nothing()


def test_an_indication_from_one_pool_says_nothing_of_the_other(lab):
    lab.rule("write-replace", {"indication": {"delay": "600ms"}}, mme="mme-c")
    lab.start(info(cells(1, 4), writeIndication="true"))
    wait_until(lambda: sum(each["type"].endswith("replace-warning-indication") for each in
                           lab.sim.items("/messages")) == 2)
    lab.catch_up()
    assert lab.status() == "active" and "did not start" not in lab.log.read_text()


def test_a_second_cancel_stops_what_the_first_could_not(lab):
    lab.start(info(cells(1, 4)))
    lab.rule("stop", REFUSAL, times=1, mme="mme-c")
    lab.submit("Cancel")
    lab.wait_for_log("mme-c refused the stop of 4370/0x4010")
    assert lab.status() != "stopped"
    lab.cancel_leaves_nothing()


@pytest.mark.parametrize("update", [info(cells(1), "TEST two"), info(cells(2))], ids=["text", "area"])
def test_a_cancel_also_stops_what_an_update_could_not(lab, update):
    lab.start(info(cells(1)))
    lab.rule("stop", REFUSAL, times=1)
    lab.submit("Update", update)
    wait_until(lambda: len(lab.broadcasts()) == 4)
    lab.cancel_leaves_nothing()


def test_a_stop_of_what_is_not_on_air_is_done(lab):
    lab.start(info(cells(1)))
    lab.rule("stop", {"cause": "valid-message-not-identified", "apply": True})
    lab.cancel_leaves_nothing()


@pytest.mark.parametrize("area, stop", [(cells(1, 2), REFUSAL), (None, {})], ids=["stop refused", "everywhere"])
def test_cells_that_were_cancelled_are_not_reloaded(lab, area, stop):
    lab.start(info(area))
    lab.rule("stop", stop, times=1)
    lab.submit("Cancel", info(cells(1)))
    lab.catch_up()
    lab.restart(1)
    assert lab.on_air() == (area or cells(*range(1, 7))) - cells(1)
    lab.cancel_leaves_nothing()


def test_an_alert_whose_write_had_no_answer_is_reloaded(lab):
    lab.rule("write-replace", LOST_ANSWER, times=1, mme="mme-c")
    lab.start(info(cells(4)), status="uncertain")
    lab.restart(4)
    assert (lab.on_air(), lab.status()) == (cells(4), "active")


def test_a_refused_reload_leaves_the_alert_partial_and_it_is_still_stopped(lab):
    lab.start(info(cells(1, 2)))
    lab.rule("write-replace", REFUSAL)
    lab.restart(1)
    lab.wait_for_status("partial")
    lab.cancel_leaves_nothing()


def test_each_cell_of_an_enb_may_restart_by_itself(lab):
    lab.start(info(cells(1)))
    for cell in cells(1):
        lab.event("cell-restart", cells=[cell])
    wait_until(lambda: lab.on_air() == cells(1))


def test_an_alert_for_an_enb_that_is_known_to_have_failed_is_partial_until_it_restarts(lab):
    lab.event("cell-failure", enbs=[1])
    lab.wait_for_log("eNB 001-01-1 has failed")
    lab.start(info(cells(1, 2)), status="partial")
    lab.restart(1)
    assert (lab.on_air(), lab.status()) == (cells(1, 2), "active")


def test_no_two_texts_of_an_alert_share_a_serial(lab):
    lab.start(info(cells(1)))
    for number in range(17):
        lab.submit("Update", info(cells(1), f"TEST {number}"))
        lab.wait_for_status("active")
    assert len({each["serial_number"] for each in lab.requests("write-replace")}) == 18


def test_an_update_stops_the_language_that_it_leaves_out(lab):
    lab.start(info(cells(1)), info(cells(2), language="sl"))
    lab.submit("Update", info(cells(2), language="sl"))
    lab.wait_for_status("active")
    assert [each["serial_number"] for _, each in lab.broadcasts()] == [0x4020] * 2 and lab.on_air() == cells(2)


def test_an_alert_that_is_sent_twice_goes_on_air_once(lab):
    lab.start(info(cells(1)))
    lab.start(info(cells(1)))
    lab.cancel_leaves_nothing()


def test_a_cancel_of_everything_stops_the_other_alerts_too(lab):
    lab.start(info(cells(1)))
    lab.start(info(cells(4)), name="two")
    lab.submit("Cancel", info(cells(1), stopAll="true"))
    lab.wait_for_status("stopped", "two")
    assert not lab.on_air() & cells(4)


@pytest.mark.parametrize("kind, asked", [
    ("Alert", info("<polygon>0,0 0,1 1,1 0,0</polygon>")), ("Alert", info("<circle>0,0 1</circle>")),
    ("Alert", info(cells(1, 99))), ("Alert", info(cells(1), period=0)), ("Update", info(cells(1)))],
    ids=["empty polygon", "circle", "unknown cell", "no period", "unknown alert"])
def test_what_cannot_be_sent_as_asked_is_refused_and_has_no_status(lab, kind, asked):
    assert (lab.submit(kind, asked), lab.status()) == (400, 404)
    lab.catch_up()
    assert lab.requests("write-replace") == []


def test_a_polygon_goes_on_air_as_coordinates(lab):
    corners = [(-80, -170), (80, -170), (80, 170), (-80, 170), (-80, -170)]
    lab.start(info(f"<polygon>{' '.join(f'{lat},{lon}' for lat, lon in corners)}</polygon>"))
    [warning] = lab.sim.items("/warnings")
    [polygon] = warning["geometry"]["shapes"]
    assert [(round(each["lat"], 3), round(each["lon"], 3)) for each in polygon["points"]] == corners
