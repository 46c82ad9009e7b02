"""Submitting by a command and by HTTP(S): what is sent, drivers that go wrong, and secrets."""
import base64
import json
import re
import ssl
import subprocess
import threading
import urllib.parse
import xml.etree.ElementTree as xml
from pathlib import Path

import pytest
import yaml
from doc_examples import examples
from example_cbc import SMALL_NETWORK, START, changed_file, check_of, patched, run_suite
from front import ask_example, front, pass_on, status_of
from pytest_mmesim import wait_until

POST = """python3 -c 'import json, sys; print(json.load(sys.stdin)["cap"])' |
    curl -sS --noproxy '*' --fail-with-body --data-binary @- http://127.0.0.1:$MMESIM_CBC_PORT/cap"""


def suite_with(folder, only, *flags, variables={}, **changes):
    return run_suite(folder, "--only", only, *flags, cbc_file=changed_file(folder, settle="50ms", **changes),
                     network=SMALL_NETWORK, **variables)


def test_a_command_gets_each_action_as_the_manual_shows_it(tmp_path):
    command = ('read -r line; printf "%s\\n" "$line" >> actions;'
               f'[ $MMESIM_ACTION = prepare ] || tail -n 1 actions | {POST}')
    done, suite = suite_with(tmp_path, "UPDATE-1", submit={"command": command})
    assert suite["runs"][0]["outcome"] == "pass"
    actions = [json.loads(line) for line in (tmp_path / "actions").read_text().splitlines()]
    assert [(action["case"], action["action"]) for action in actions] == [
        ("PLAIN", "alert"), ("PLAIN", "cancel"),
        *(("UPDATE-1", verb) for verb in ("prepare", "alert", "update", "cancel"))]
    alert, update, _ = actions[3:]
    [shown] = map(json.loads, examples("cbc-file.md", "json"))
    assert set(alert) == set(shown) and set(alert["infos"][0]) == set(shown["infos"][0])
    assert (update["id"], update["reply"], update["version"]) == (alert["id"], alert["id"], 1)


@pytest.mark.parametrize("trouble, said", [
    ("echo no licence >&2; exit 7", "exited with status 7: no licence"),
    ("kill -9 $$", "signal 9"),
    ("echo thinking; sleep 600 & echo $! > left; wait", "no reply within 5s: thinking"),
    ("exec yes", "it wrote more than 256 KiB: y"),
])
def test_a_command_that_goes_wrong_makes_its_case_inconclusive_and_the_suite_goes_on(tmp_path, trouble, said):
    command = f"case $MMESIM_CASE.$MMESIM_ACTION in *.prepare) ;; START-1.alert) {trouble} ;; *) {POST} ;; esac"
    done, suite = suite_with(tmp_path, "START-1,START-2", submit={"command": command, "timeout": "5s"})
    assert (done.returncode, [run["outcome"] for run in suite["runs"]]) == (3, ["inconclusive", "pass"])
    assert said in suite["runs"][0]["reason"] and len(suite["runs"][0]["reason"]) < 2000
    if (tmp_path / "left").exists():
        status = Path("/proc", (tmp_path / "left").read_text().strip(), "cmdline")
        wait_until(lambda: not status.exists() or not status.read_text(), "the command's child to be killed")


def test_a_cbc_that_associates_before_it_listens_is_waited_for(tmp_path):
    start = patched("""
start_server = asyncio.start_server
class Late:
    async def serve_forever(self):
        await asyncio.sleep(2.5)
        await (await start_server(*self.arguments)).serve_forever()
async def start_late(*arguments):
    Late.arguments = arguments
    return Late()
asyncio.start_server = start_late""")
    _, suite = suite_with(tmp_path, "START-1", start=start)
    assert suite["runs"][0]["outcome"] == "pass", suite["runs"][0]["reason"]


@pytest.mark.parametrize("trouble, said", [("refuses", "HTTP 500: broken"), ("hangs", "no reply within 3s"),
                                           ("floods", "it wrote more than 256 KiB")])
def test_a_server_that_goes_wrong_does_the_same(tmp_path, trouble, said):
    over = threading.Event()

    def reply(request):
        if len(server.requests) != 3:
            return pass_on(request) if len(server.requests) != 4 else (404, {}, "")
        if trouble == "hangs":
            over.wait()
        return (200, {}, "x" * (1 << 20)) if trouble == "floods" else (500, {}, "broken")

    with front(reply) as server:
        done, suite = suite_with(tmp_path, "START-1,START-2", submit={
            "http": {"preset": "cap", "url": server.url + "/{{port}}"}, "timeout": "3s"})
        over.set()
    assert (done.returncode, [run["outcome"] for run in suite["runs"]]) == (3, ["inconclusive", "pass"])
    assert said in suite["runs"][0]["reason"]


def test_a_cbc_that_replies_only_once_the_mme_has_answered_is_not_held_up(tmp_path):
    wait = """until curl -sS --noproxy '*' http://127.0.0.1:$MMESIM_CBC_PORT/alerts/$MMESIM_ID | grep -v pending
              do :; done"""
    _, suite = suite_with(tmp_path, "STOP-1",
                          submit={"command": f"[ $MMESIM_ACTION = prepare ] || {{ {POST}; {wait}; }}"})
    assert suite["runs"][0]["outcome"] == "pass"


def test_the_manual_s_templates_give_these_requests(tmp_path):
    keys = next(keys for keys in map(yaml.safe_load, examples("cbc-file.md", "yaml")) if "pick" in str(keys))
    with front(lambda request: (201 if request.method == "POST" else 200, {}, '{"number": 41}')) as server:
        keys["submit"]["http"]["url"] = server.url + "/api"
        suite_with(tmp_path, "START-1", patience="300ms", **keys)
    alert, cancel = server.requests
    body = json.loads(alert.body)
    assert (alert.method, alert.path, alert.headers["Content-Type"]) == ("POST", "/api/alerts", "application/json")
    assert (body["kind"], body["cells"][0], body["every"], body["times"]) == ("presidential", "001-01-257", 1, 60)
    assert (cancel.method, cancel.path, cancel.body) == ("DELETE", "/api/alerts/41", "")


AWKWARD = 'a&b <c> "d" \\ e/f?g=h+é'


@pytest.mark.parametrize("kind, template, read", [
    ("application/json", '["{{secret.word}}"]', lambda body: json.loads(body)[0]),
    ("text/xml", '<a b="{{secret.word}}"/>', lambda body: xml.fromstring(body).get("b")),
    ("application/x-www-form-urlencoded", "a={{secret.word}}", lambda body: urllib.parse.parse_qs(body)["a"][0]),
    ('application/soap+xml; action="json"', "<a>{{secret.word}}</a>", lambda body: xml.fromstring(body).text),
])
def test_a_value_is_escaped_for_its_place(tmp_path, kind, template, read):
    with front() as server:
        suite_with(tmp_path, "START-1", variables={"WORD": AWKWARD}, patience="300ms",
                   secrets={"word": {"env": "WORD"}},
                   submit={"http": {"url": server.url + "/{{secret.word}}", "headers": {"Content-Type": kind},
                                    "body": template}})
    request = server.requests[0]
    assert read(request.body) == AWKWARD == urllib.parse.unquote(request.path[1:]) and request.path.count("/") == 1


@pytest.mark.parametrize("template, kind, body", [
    ("a={{secret.word}}&b=1", "application/x-www-form-urlencoded", f"a={urllib.parse.quote(AWKWARD, '')}&b=1"),
    ("ALERT {{secret.word}}", "text/plain; charset=utf-8", f"ALERT {AWKWARD}"),
])
def test_a_body_with_no_type_is_sent_and_escaped_as_what_it_is(tmp_path, template, kind, body):
    with front() as server:
        suite_with(tmp_path, "START-1", variables={"WORD": AWKWARD}, patience="300ms",
                   secrets={"word": {"env": "WORD"}}, submit={"http": {"url": server.url, "body": template}})
    assert (server.requests[0].headers["Content-Type"], server.requests[0].body) == (kind, body)


def test_a_soap_cbc_that_names_its_alerts_in_a_header_and_ends_its_lines_with_crlf(tmp_path):
    ids = []

    def reply(request):
        _, port, *number = request.path.split("/")
        if request.method == "GET":
            known = number[0].isdigit()
            return 200, {}, f"\ufeffstate:\r\n{status_of(port, ids[int(number[0])]) if known else '?'}\r\nend\r\n"
        ask_example(port, "/cap", xml.tostring(xml.fromstring(request.body).find("{*}Body/{*}alert")))
        ids.append(request.cap("identifier"))
        return 201, {"Location": f"/alerts/{len(ids) - 1}"}, "<ok/>\r\n"

    with front(reply) as server:
        _, suite = suite_with(tmp_path, "ERROR-2", languages=["en_GB.UTF-8", "de-"], submit={"http": {
            "url": server.url + "/{{port}}", "headers": {"SOAPAction": "", "Accept": "", "X-None": None},
            "body": '<?xml version="1.0"?><s:Envelope xmlns:s="urn:s"><s:Body>{{cap}}</s:Body></s:Envelope>',
            "taken_if": "^<ok/>$", "pick": {"number": "^Location: /alerts/(?<id>.+)$"}}},
            status={"http": {"url": server.url + "/{{port}}/{{picked.number}}"},
                    "states": {state: f"\\Astate:\\n{state}$" for state in ("active", "uncertain", "stopped")}})
    [run] = suite["runs"]
    assert (run["outcome"], check_of(run, "status.first")["result"]) == ("pass", "pass"), run["reason"]
    first = server.requests[0]
    assert first.headers["SOAPAction"] == "" and not {"Accept", "X-None"} & set(first.headers)
    assert first.cap("language") == "en-GB" and re.fullmatch(r"mmesim-[0-9a-f]{12}-\d+", first.cap("identifier"))


def test_nothing_of_the_cbc_outlives_mmesim(tmp_path):
    start = patched("import os, signal", "signal.signal(signal.SIGTERM, signal.SIG_IGN)",
                    "open('left', 'w').write(str(os.getpid()))")["command"].removeprefix("exec ")
    _, suite = suite_with(tmp_path, "START-1", start={"command": f"{start}; echo ended"})
    assert suite["runs"][0]["outcome"] == "pass" and not Path("/proc", (tmp_path / "left").read_text()).exists()


def test_a_secret_that_the_cbc_repeats_reaches_no_log_journal_or_report(tmp_path):
    token, password = 'tok3n/&"Zq', "passw0rdZq"
    (tmp_path / "token").write_text(token + "\n")

    def repeat(request):
        pass_on(request)
        return 200, {}, " ".join([request.path, json.dumps(request.headers), *request.headers.values()])

    with front(repeat) as server:
        done, suite = suite_with(
            tmp_path, "ERROR-2", "--db", tmp_path / "out.db", "--report", tmp_path / "out.html", "--junit",
            tmp_path / "out.xml", "--log-level", "debug", secrets={"token": {"file": "token"}},
            start={"command": f'{START} | while read -r line; do echo "$line $(cat token)"; done'},
            status={"command": "cat token; exit 1"},
            submit={"http": {"preset": "cap", "url": server.url + "/{{secret.token}}/{{port}}", "user": "cbe",
                             "password": password, "headers": {"X-Token": "{{secret.token}}"}}}, patience="1s")
    assert server.requests[0].headers["X-Token"] == token
    login = server.requests[0].headers["Authorization"].removeprefix("Basic ")
    assert base64.b64decode(login).decode() == f"cbe:{password}"
    [run] = suite["runs"]
    assert {entry["kind"] for entry in run["sequence"] if "[secret]" in entry["text"]} == {"reply", "log", "status"}
    assert check_of(run, "log.refused")["result"] == "pass"
    written = [path.read_bytes().decode("latin-1") for path in tmp_path.glob("out.*")]
    assert len(written) >= 3
    for text in done.stdout, done.stderr, json.dumps(suite), *written:
        assert "tok3n" not in text and "passw0rd" not in text and login[8:-4] not in text


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """An authority, a certificate from it for the server and for the client, and a stranger."""
    folder = tmp_path_factory.mktemp("keys")
    signed = ["-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE"]
    for name, more in (("ca", ["-noenc", "-addext", "keyUsage=keyCertSign"]), ("stranger", ["-noenc"]),
                       ("cbe", [*signed, "-passout", "pass:sesame"]),
                       ("cbc", [*signed, "-noenc", "-addext", "subjectAltName=IP:127.0.0.1"])):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-subj",
                        f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.pem", *more], cwd=folder, check=True,
                       capture_output=True)
    return folder


@pytest.mark.parametrize("change, good", [
    ({}, True), ({"ca": "stranger.pem"}, False), ({"ca": None}, False), ({"key_password": None}, False),
    ({"certificate": None, "key": None, "key_password": None}, False)], ids=str)
def test_https_with_a_client_certificate(tmp_path, keys, change, good):
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=keys / "ca.pem")
    tls.load_cert_chain(keys / "cbc.pem", keys / "cbc.key")
    tls.verify_mode = ssl.CERT_REQUIRED
    for file in keys.iterdir():
        (tmp_path / file.name).symlink_to(file)
    with front(pass_on, tls) as server:
        http = {"preset": "cap", "url": server.url + "/{{port}}", "ca": "ca.pem", "certificate": "cbe.pem",
                "key": "cbe.key", "key_password": "sesame"} | change
        _, suite = suite_with(tmp_path, "START-1",
                              submit={"http": {key: value for key, value in http.items() if value}})
    assert suite["runs"][0]["outcome"] == ("pass" if good else "inconclusive")
    assert {request.certificate["subject"] for request in server.requests} == ({((("commonName", "cbe"),),)} if good
                                                                               else set())
