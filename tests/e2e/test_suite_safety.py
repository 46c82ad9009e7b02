"""The rules under Safety in docs/cbc-file.md. test_cbc_file.py has `isolated`, and that there is no default URL."""
import json
import os
import pty
import signal
import subprocess

import pytest
from example_cbc import FREE_PORTS, SMALL_NETWORK, changed_file, run_suite
from front import front, pass_on, take
from program import PROGRAM
from pytest_mmesim import PATIENCE, ApiError, wait_until


def suite_through(folder, url, only="START-1,START-2", variables={}, **changes):
    file = changed_file(folder, submit={"http": {"preset": "cap", "url": url}}, **changes)
    return run_suite(folder, "--only", only, cbc_file=file, network=SMALL_NETWORK, **variables)


def test_an_alert_that_goes_elsewhere_is_cancelled_and_nothing_follows(tmp_path):
    with front() as elsewhere:
        done, suite = suite_through(tmp_path, elsewhere.url, patience="300ms")
    alert, cancel = elsewhere.requests
    assert (alert.cap("msgType"), cancel.cap("msgType")) == ("Alert", "Cancel")
    assert alert.cap("identifier") in cancel.cap("references")
    assert (done.returncode, [run["outcome"] for run in suite["runs"]]) == (3, ["inconclusive"])
    assert "did not reach mmesim's MMEs" in suite["stopped"] and "has cancelled it" in suite["runs"][0]["reason"]


def test_if_that_cannot_be_cancelled_the_user_is_told_to(tmp_path):
    with front(lambda request: take(request) if request.cap("msgType") == "Alert" else (500, {}, "")) as elsewhere:
        done, _ = suite_through(tmp_path, elsewhere.url, patience="300ms")
    assert done.returncode == 3 and "CANCEL IT AT THE CBC NOW." in " ".join(done.stdout.split())


def test_another_write_does_not_pass_for_the_plain_alert(tmp_path):
    other = '"$MMESIM_PROGRAM" cbc write --to $MMESIM_ADDRESS --transport udp --udp-port $MMESIM_UDP_PORT'
    file = changed_file(tmp_path, patience="300ms", submit={"command": f"{other} --text 'TEST only 0000-1a, older'"})
    _, suite = run_suite(tmp_path, "--only", "START-1,START-2", cbc_file=file, network=SMALL_NETWORK)
    assert [entry for entry in suite["runs"][0]["sequence"] if entry["kind"] == "in"]
    assert len(suite["runs"]) == 1 and "did not reach" in suite["stopped"]
    assert 'its text was "TEST only 0000-1a, older" in place of "TEST only ' in suite["runs"][0]["reason"]


def test_no_case_is_sent_until_a_plain_alert_has_arrived_and_a_redirection_is_not_followed(tmp_path):
    with front() as target, front(lambda _: (307, {"Location": target.url}, "")) as server:
        done, suite = suite_through(tmp_path, server.url)
    assert [request.cap("msgType") for request in server.requests] == ["Alert", "Cancel"] * 2 and not target.requests
    assert done.returncode == 3
    assert all("a plain alert was not taken: HTTP 307" in run["reason"] for run in suite["runs"])


def test_every_text_says_that_it_is_a_test_and_no_proxy_is_used(tmp_path):
    with front() as proxy, front(pass_on) as server:
        variables = {"http_proxy": proxy.url, "all_proxy": proxy.url, "no_proxy": "", "NO_PROXY": ""}
        done, _ = suite_through(tmp_path, server.url + "/{{port}}", "UPDATE-2,CONCURRENCY-5,TEXT-*,ETWS-1", variables,
                                settle="50ms")
    assert done.returncode == 0 and not proxy.requests
    texts = [part.partition("<")[0] for request in server.requests for part in request.body.split("<instruction>")[1:]]
    assert len(texts) >= 12 and all(text.startswith("TEST only ") for text in texts), texts


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, "the terminal closes"])
def test_an_interrupt_cancels_what_is_active_and_writes_the_report(tmp_path, how):
    """The CBC is never given the case's alert, so the run waits for it."""
    with front(lambda request: take(request) if len(server.requests) > 2 else pass_on(request)) as server:
        file = changed_file(tmp_path, submit={"http": {"preset": "cap", "url": server.url + "/{{port}}"}},
                            patience="1m")
        ours, theirs = pty.openpty()
        with subprocess.Popen(["env", "--default-signal", "setsid", "--ctty", PROGRAM, "suite", file, *FREE_PORTS,
                               "--json", tmp_path / "out.json"], stdin=theirs, stdout=theirs, stderr=theirs) as process:
            os.close(theirs)
            with open(ours, "rb") as terminal:
                wait_until(lambda: len(server.requests) == 3, "the case's alert")
                if how == "the terminal closes":
                    terminal.close()
                # A shell passes on a SIGHUP of its own.
                process.send_signal(signal.SIGHUP if terminal.closed else how)
                assert process.wait(PATIENCE) == 3
    alert, cancel = server.requests[2:]
    assert cancel.cap("msgType") == "Cancel" and alert.cap("identifier") in cancel.cap("references")
    assert [run["outcome"] for run in json.loads((tmp_path / "out.json").read_text())["runs"]] == ["inconclusive"]


def test_no_route_takes_a_command(mmesim, tmp_path):
    sim = mmesim(None, "--cbc", changed_file(tmp_path))
    command = {"command": f"touch {tmp_path}/ran"}
    for route, body in ("/suites", {}), ("/runs", {"case": "START-1"}):
        for key in "cbc", "submit", "start", "exec":
            with pytest.raises(ApiError, match=f'400: .*"{key}"'):
                sim.post(route, {**body, key: command})
    with pytest.raises(ApiError, match="409: .*--cbc"):
        mmesim().post("/suites", {})
    assert not (tmp_path / "ran").exists()


def test_a_value_reaches_a_command_only_as_data(tmp_path):
    """The CBC's reply is the one value that a stranger writes, and later actions carry it."""
    reply = "$(touch ran) `touch ran`; '\" {{id}}"
    (tmp_path / "reply").write_text(reply)
    file = changed_file(tmp_path, submit={"command": "echo '{{id}}' >> kept; cat >> actions; cat reply"},
                        patience="300ms")
    run_suite(tmp_path, "--only", "START-1", cbc_file=file, network=SMALL_NETWORK)
    alert, cancel = map(json.loads, (tmp_path / "actions").read_text().splitlines())
    assert (alert["reply"], cancel["reply"]) == (None, reply)
    assert (tmp_path / "kept").read_text() == "{{id}}\n" * 2 and not (tmp_path / "ran").exists()
