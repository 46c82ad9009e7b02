"""The example CBC, with any flaw or habit, on the virtual clock of tests/tools/virtual_clock.c.

Its own code runs, but for its sockets and its clock. Its work takes no time, and each start is a new process. As a
program, this reads a job on standard input and writes its result."""
import asyncio
import json
import math
import os
import selectors
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
FOLDER = TOP / "contrib/example-cbc"


def run(flaw="", habit="", network=TOP / "tests/data/example-lte.yaml", changes=None, **job):
    """`changes` are to the CBC file. `job` is as the tool takes it, but `explore` is the request itself."""
    def quoted(members):
        return json.dumps(members)[1:-1].replace('"', "'")
    job |= {"profile": network.read_text(), "changes": quoted(changes or {})}
    job |= {"explore": quoted(job["explore"])} if "explore" in job else {}
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        variables = {"EXAMPLE_CBC_FLAW": flaw, "EXAMPLE_CBC_HABIT": habit, "MMESIM_CBC_FOLDER": folder,
                     "MMESIM_URL": "", "MMESIM_CBC_PORT": "0", "PYTHONHASHSEED": "0"}
        done = subprocess.run([sys.executable, "-B", __file__], input=json.dumps(job), text=True, check=True,
                              stdout=subprocess.PIPE, env=os.environ | variables)
    return json.loads(done.stdout)


class Bench:
    """The tool, and what the CBC has done since it last spoke."""

    def __init__(self, job):
        program = Path(os.environ["MMESIM"]).parent / "tests/tools/virtual_clock"
        self.process = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.does = []
        self.network = self.exchange(job)
        self.event = self.hear()
        self.epoch = self.event["now"]

    def hear(self):
        while not (line := self.process.stdout.readline()).startswith("{"):
            sys.stderr.write(line) if line else os._exit(2)  # what BENCH_SHOW prints
        return json.loads(line)

    def exchange(self, line):
        print(json.dumps(line), file=self.process.stdin, flush=True)
        return self.hear()

    def answer(self, seconds=None):
        wake = None if seconds is None else self.event["now"] + math.ceil(seconds * 1e6)
        self.event = self.exchange({"does": self.does, "wake": wake})
        self.does = []


def run_cbc(bench, hand_over):
    """In a process of its own, until `hand_over` is given a start or the end."""
    import cbc
    import link
    import log
    import network
    import server
    events = [asyncio.Queue() for _ in bench.network["mmes"]]
    requests = set()

    class Pipe:
        def __init__(self, mme):
            self.mme, self.closed = mme, False

        def write(self, line):
            bench.does.append({"do": "send", "mme": self.mme} | json.loads(line))

        def is_closing(self):
            return self.closed

    async def associate(self):
        pipe = Pipe(network.links.index(self))
        bench.does.append({"do": "associate", "mme": pipe.mme})
        while (event := await events[pipe.mme].get())["event"] != "down":
            self.come_up(pipe) if event["event"] == "up" else self.take_pdu(event)
        pipe.closed = True
        self.go_down(event.get("why", "refused"))

    async def serve(event):
        status, text = await server.reply("POST" if event["body"] else "GET", event["id"], event["body"].encode())
        bench.does.append({"do": "reply", "status": int(status[:3]), "text": text})

    class Listener:
        async def serve_forever(self):
            await asyncio.Event().wait()

    async def listen(*_):
        return Listener()

    class Selector(selectors.SelectSelector):
        def select(self, timeout=None):
            if timeout != 0:
                bench.answer(timeout)
                event = bench.event
                if event["event"] in ("start", "end"):
                    hand_over(event)
                elif event["event"] == "request":
                    requests.add(task := loop.create_task(serve(event)))
                    task.add_done_callback(requests.discard)
                elif event["event"] != "timer":
                    events[event["mme"]].put_nowait(event)
            return []

    time.time = lambda: bench.event["now"] / 1e6
    time.monotonic = lambda: (bench.event["now"] - bench.epoch) / 1e6
    wiring = {"listen": ["-"], "transports": ["-"], "udp_port": 0}
    network.items = lambda url: bench.network["cells"] if "cells" in url else [
        mme | wiring | {"kind": "iwf" if "nr:" in str(mme["tais"]) else "mme"} for mme in bench.network["mmes"]]
    link.Link.associate, asyncio.start_server = associate, listen
    log.write = lambda line: bench.does.append({"do": "log", "text": line})
    loop = asyncio.SelectorEventLoop(Selector())
    loop.run_until_complete(cbc.main())


def main():
    sys.path.insert(0, str(FOLDER))
    import cbc  # noqa: F401: once for all the processes
    bench = Bench(json.load(sys.stdin))
    while bench.event["event"] == "start":
        reader, writer = os.pipe()
        if not (child := os.fork()):
            def hand_over(event):
                with open(writer, "w") as pipe:
                    json.dump(event, pipe)
                os._exit(0)
            run_cbc(bench, hand_over)
        os.close(writer)
        with open(reader) as pipe:
            last = pipe.read()
        os.waitpid(child, 0)
        bench.event = json.loads(last) if last else bench.exchange({"does": [{"do": "crash"}]})
    json.dump(bench.event["result"], sys.stdout)
    sys.exit(bench.process.wait())


if __name__ == "__main__":
    main()
