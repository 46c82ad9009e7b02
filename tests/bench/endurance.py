"""The memory of `mmesim explore` through 10,000 episodes, or EPISODES, against the example CBC.

It leaves out what takes a timer, a period or a new association, so that this takes minutes and not hours."""
import json
import os
import re
import subprocess
import tempfile
import time
import urllib.request
from pathlib import Path

from rig import PROGRAM, finish, report

from example_cbc import FREE_PORTS, changed_file  # rig has made it known

EPISODES = int(os.environ.get("EPISODES", "10000"))
SLOW = "wait,expiry,*-late,*-slow,*-silence,*-lost-answer,mme-*,pool-down,abort,shutdown,cbc-restart"
SLOW += ",at-once,many-alerts,everywhere,write-indication"
PROFILE = {"network": {"generate": {"tas": 2, "enbs_per_ta": 700, "cells_per_enb": 1}}}

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    (folder / "profile.yaml").write_text(json.dumps(PROFILE))
    command = [PROGRAM, "explore", changed_file(folder, settle="5ms", patience="1s", shapes=None), "profile.yaml",
               "--episodes", str(EPISODES), "--seed", "1", "--without", SLOW, "--log-level", "error", *FREE_PORTS]
    megabytes = {}  # by the number of episodes so far
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        url = next(line.split()[1] for line in process.stdout if line.startswith("dashboard: "))
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        while process.poll() is None:
            try:
                [suite] = json.load(opener.open(f"{url}api/v1/suites"))["items"]
                resident = re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
                megabytes |= {suite["episodes"]: int(size) * 1024 / 1e6 for size in resident if not suite["verdict"]}
            except OSError:
                pass  # it has ended
            time.sleep(1)
        printed = process.stdout.read()
print(printed[printed.find("\n\n", printed.find("episode")):])
tenth = max(done for done in megabytes if done <= EPISODES / 10)
assert max(megabytes) > 0.95 * EPISODES
report("megabytes gained after the first tenth of the episodes", megabytes[max(megabytes)] - megabytes[tenth],
       f"{megabytes[tenth]:.1f} MB after {tenth:,}, and {megabytes[max(megabytes)]:.1f} MB after {max(megabytes):,}",
       most=10)
finish()
