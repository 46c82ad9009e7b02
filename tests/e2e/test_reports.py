"""The report that an operator signs, and JUnit as CI servers read it."""
import hashlib
import html
import json
import re
import resource
import shutil
import signal
import sqlite3
import xml.etree.ElementTree as xml
from contextlib import closing

import pytest
from example_cbc import SMALL_NETWORK, changed_file, check_of, patched, run_case, run_suite
from program import TOP
from pytest_mmesim import PATIENCE, wait_until
from web_client import API, ask

SECRET = "hunter2-hunter2"


def words_of(page):
    page = page.decode() if isinstance(page, bytes) else page
    return " ".join(html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", "", page.replace("</td>", " "))).split())


@pytest.fixture(scope="module")
def part(tmp_path_factory):
    """A few cases, of a CBC that garbles a page, cannot encode 15 of them, and has a wordy status."""
    folder = tmp_path_factory.mktemp("part")
    (folder / "secret").write_text(SECRET)
    start = patched(
        "import pages, log",
        "usual, ask, status = pages.content, broadcast.Broadcast.ask_mme, alerts.status",
        "async def ask_mme(self, link, request):",
        "    if len(self.info.text) < 1000: return await ask(self, link, request)",
        "    log.write('busy'); log.write('ERROR: <encoder> gave up')",
        "broadcast.Broadcast.ask_mme = ask_mme",
        "alerts.status = lambda name: status(name) and 'x' * 900 + f' state={status(name)}; ' + 'y' * 900")
    states = {state: f"state={state}" for state in ("active", "partial", "failed", "uncertain", "stopped")}
    file = changed_file(
        folder, start=start, settle="50ms", patience="1s", secrets={"key": {"file": "secret"}}, cannot=["etws"],
        status={"http": {"url": "http://127.0.0.1:{{port}}/alerts/{{id}}"}, "states": states},
        evidence={"refused": {"log": f"refused|{SECRET}"}})
    profile = folder / "lab.yaml"
    profile.write_text(SMALL_NETWORK.read_text() + "\ndialect: {ppid: strict}\n")
    done, suite = run_suite(folder, "--only", "START-[146],ERROR-2,SCALE-1,TEXT-5,ETWS-1", "--db", folder / "lab.db",
                            "--report", folder / "out.html", "--junit", folder / "out.xml", cbc_file=file,
                            network=profile, flaw="garbles-second-page,stopped-after-refusal")
    return folder, done, suite, {run["case"]: run for run in suite["runs"]}


def test_a_part_is_titled_as_one_and_says_who_left_the_rest_out(part):
    folder, _, suite, _ = part
    words, total = words_of((folder / "out.html").read_text()), len(suite["scope"]["cases"])
    assert f"CBC test report: 7 of {total} cases" in words and "acceptance report" not in words
    assert f"5 of the {total} cases were tried. The tester chose one iteration of each" in words
    assert 'The CBC file The case needs "etws", which the CBC cannot do. ETWS-1' in words
    assert re.search(r"The profile The case needs an MME with at least 2000 cells[^.]*\. SCALE-1", words)
    assert "The tester Only these were chosen: START-[146], " in words and "START-7 to 13" in words
    assert "This is no acceptance of the CBC." in words


def test_the_summary_has_the_conditions_and_no_secret(part):
    folder, _, suite, _ = part
    page = (folder / "out.html").read_text()
    summary = words_of(page.split('<div class="details">')[0])
    for text in (f"SHA-256 {hashlib.sha256((folder / 'cbc.yaml').read_bytes()).hexdigest()}", "PLMN 001-01",
                 "in the pool of mme-a; dialect ppid strict; SCTP transport udp", "Timer 1s, settle 50ms",
                 "Area mode: cells", "stopped state=stopped", "refused refused|[secret]",
                 f"mmesim {suite['conditions']['version']}", "*.send-write-replace-warning-indication"):
        assert text in summary
    assert SECRET not in page + json.dumps(suite) + (folder / "out.xml").read_text()
    assert re.findall(r'<li><span class="result \w+">([^<]*)', page)[:3] == [
        "False alert", "Missed alert", "Untrue status"]


def test_the_details_show_where_a_text_differs_and_what_matched_in_a_status(part):
    folder, _, _, runs = part
    text, page = check_of(runs["START-6"], "write.text"), (folder / "out.html").read_text()
    at = text["differs_at"]
    assert 93 < at < 110 and text["expected"][:at] == text["seen"][:at] and text["expected"][at] != text["seen"][at]
    assert f"They differ from character {at}." in page and html.escape(text["seen"][at - 20:at]) + "<mark>" in page
    assert check_of(runs["ERROR-2"], "status.first")["seen"] == (
        f'stopped: "state=stopped" in "...{"x" * 29} state=stopped; {"y" * 28}..."')
    assert f"<th>START-6</th><td>{runs['START-6']['title']}</td>" in page


def test_a_submission_that_comes_to_nothing_has_the_log_of_that_time(part):
    folder, done, suite, runs = part
    [action] = runs["TEXT-5"]["without_effect"]
    assert action["action"].startswith("alert ") and any("busy" in line for line in action["log"])
    line, *_ = next(cause for cause in suite["causes"] if cause["cases"] == ["TEXT-5"] and cause["log"])["log"]
    assert "ERROR: <encoder> gave up" in line and "<encoder> gave up" in done.stdout
    assert (folder / "out.html").read_text().count("&#60;encoder&#62; gave up") >= 2
    assert all(run["without_effect"] == [] for case, run in runs.items() if case != "TEXT-5")


def test_junit_has_a_body_and_a_time_wherever_a_server_looks(part):
    folder, _, _, runs = part
    root = xml.parse(folder / "out.xml").getroot()
    assert all(float(each.get("time")) >= 0 for each in root.iter() if each.tag.startswith("test"))
    results = [each for tag in ("failure", "error", "skipped") for each in root.iter(tag)]
    assert results and all(each.get("message") in each.text for each in results)
    verdict = root.find("testsuite/testcase[@classname='TEXT-5'][@name='verdict']")
    assert float(verdict.get("time")) >= 1
    for text in runs["TEXT-5"]["reason"], "People in the area would not be warned.", "<encoder> gave up":
        assert text in verdict.find("failure").text


def test_the_short_form_has_no_run_and_the_full_form_folds_none(part, mmesim):
    sim = mmesim(None, "--db", part[0] / "lab.db")
    short, usual, full = (sim.get("/suites/1/report.html", form=form).decode() for form in ("short", "usual", "full"))
    assert [page.count('id="run-') for page in (short, usual, full)] == [0, 5, 5]
    assert "<details" in usual and "<details" not in full and 'href="#' not in short
    assert "Signature" in short and "Failures, by cause" in short
    assert ask(sim, "GET", f"{API}/suites/1/report.html?form=long").refuses(400, "form")


def test_the_report_of_one_case_is_titled_as_that_and_counts_its_findings(tmp_path):
    _, run = run_case(tmp_path, "START-1", "--report", tmp_path / "out.html", "--report-form", "short",
                      cbc_file=changed_file(tmp_path, settle="50ms", evidence=None), network=SMALL_NETWORK,
                      flaw="not-concurrent")
    words = words_of((tmp_path / "out.html").read_text())
    assert "CBC test report: START-1 alone" in words and "Sequence" not in words
    assert re.search(r"warning concurrent-missing .*\(TS 23.041 9.3.32\) 1 1", words)
    assert run["findings"][0]["code"] == "concurrent-missing"


def journal_with(folder, count):
    """So many small runs, of which only the first has failed."""
    path = shutil.copyfile(TOP / "tests/data/journal-0.2.0.db", folder / "lab.db")
    with closing(sqlite3.connect(path)) as db, db:
        run = json.loads(db.execute("SELECT run FROM runs WHERE id = 1").fetchone()[0]) | {
            "checks": [], "sequence": [], "steps": [], "instructions": [], "expect": {}, "suite": None}
        db.executescript("DELETE FROM runs; DELETE FROM suites")
        db.executemany("INSERT INTO runs VALUES (?, ?)", [
            (id, json.dumps(run | {"id": id} | ({"outcome": "fail", "verdict": "fail"} if id == 1 else {})))
            for id in range(1, count + 1)])
    return path


def test_the_report_of_all_runs_has_those_that_the_judge_has_forgotten_and_comes_in_parts(mmesim, tmp_path):
    sim = mmesim(None, "--db", journal_with(tmp_path, 865))
    reply = ask(sim, "GET", f"{API}/report.html")
    assert reply.headers["Transfer-Encoding"] == "chunked" and reply.body.count(b'id="run-') == 865
    words = words_of(reply.body)
    assert "865 runs: 864 ✓ pass 1 ✕ fail" in words and "not complete" not in words
    assert "started again since 865 of the runs" in words


def test_a_report_says_how_many_runs_it_leaves_out(mmesim, tmp_path):
    sim = mmesim(None, "--db", journal_with(tmp_path, 2003))
    words = words_of(sim.get("/report.html", form="short"))
    assert "This report is not complete. It leaves out 3 earlier runs" in words
    assert "leaves out 3 earlier runs" in xml.fromstring(sim.get("/junit.xml")).findtext(".//skipped")


def test_a_journal_in_memory_tells_of_the_runs_that_it_has_let_go(mmesim):
    sim = mmesim(None, "--log-level", "error")
    for id in range(1, 1003):
        sim.post("/runs", {"case": "LINK-1"})
        sim.post(f"/runs/{id}/finish")
    words = words_of(sim.get("/report.html", form="short"))
    assert "1000 runs:" in words and "It lacks 2 earlier runs that the journal in memory has let go" in words


def test_a_full_disk_does_not_make_a_finished_suite_look_unfinished(mmesim, tmp_path):
    sim = mmesim(None, "--db", tmp_path / "lab.db", "--log-level", "error", "--cbc",
                 changed_file(tmp_path, settle="50ms", evidence=None))
    sim.post("/suites", {"only": "START-1,START-2"})
    sim.items("/events")
    resource.prlimit(sim.process.pid, resource.RLIMIT_FSIZE, (20_000, resource.RLIM_INFINITY))
    assert sim.get("/suites/1", wait=f"{PATIENCE / 2}s")["verdict"] == "pass"
    for route in "/suites/1/report.html", "/report.html":
        words = words_of(sim.get(route))
        assert "2 runs: 2 ✓ pass" in words and "still going on" not in words and "not complete" not in words
    assert xml.fromstring(sim.get("/suites/1/junit.xml")).find(".//error") is None
    assert sim.get("/health")["journal"]["failing"]
    resource.prlimit(sim.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))


def test_a_suite_is_not_saved_at_every_run_and_a_crash_loses_none_of_them(mmesim, tmp_path):
    flags = "--db", tmp_path / "lab.db", "--cbc", changed_file(tmp_path, settle="50ms", evidence=None, timer="30s")
    sim = mmesim(None, *flags)
    sim.post("/suites", {"only": "START-[123],LINK-3"})

    def stored(sql):
        with closing(sqlite3.connect(tmp_path / "lab.db")) as db:
            return db.execute(sql).fetchone()[0]
    wait_until(lambda: stored("SELECT count(*) FROM runs") == 4, "the fourth run")
    sim.stop(signal.SIGKILL)
    assert stored("SELECT json_array_length(suite, '$.runs') FROM suites") == 2
    runs = mmesim(None, *flags).get("/suites/1")["runs"]
    assert [run["outcome"] for run in runs] == ["pass", "pass", "pass", "inconclusive"]
