"""The CBC's association with one MME or IWF. `mmesim cbc raw -` does the SCTP and the ASN.1, and gives PDUs as JSON."""
import asyncio
import json
import os
from typing import Any, Callable, Optional

import log
from radios import LTE, NR, Ies, radio_of

WRITE, STOP, ERROR, WRITE_REPORT, STOP_REPORT, RESTART, FAILURE = range(7)  # procedure codes
# The 5GS IEs go in the extension container, and are marked ignore.
EXTENSIONS = {NR.tais, NR.area, NR.reloaded_node, NR.selector}
IGNORED = {"warning-area-list", "warning-type", "data-coding-scheme", "warning-message-content", "global-enb-id",
           "send-write-replace-warning-indication", "send-stop-warning-indication", "cause", "criticality-diagnostics",
           "warning-area-coordinates", *EXTENSIONS}
REDIAL = 0.3  # seconds


class Link:
    def __init__(self, mme: dict[str, Any], receive: Callable[["Link", int, Ies], None]) -> None:
        """`mme` is as mmesim's API shows it."""
        self.name, self.receive = mme["name"], receive
        self.radio = NR if mme.get("kind") == "iwf" else LTE
        self.tais = mme["tais"]
        self.flags = ["--to", mme["listen"][0].replace("0.0.0.0", "127.0.0.1"), "--transport", mme["transports"][-1]]
        self.flags += ["--udp-port", str(mme["udp_port"])] if mme["udp_port"] else []
        self.pipe: Optional[asyncio.StreamWriter] = None  # while it is up

    def serves(self, tai: str) -> bool:
        return radio_of(tai) is self.radio and (not self.tais or tai in self.tais)

    def pdu(self, procedure: int, ies: Ies) -> dict[str, Any]:
        """The IEs are in the order of the wire. One that is None or False is left out."""
        pdu: dict[str, Any] = {"kind": "initiating", "procedure": procedure,
                               "criticality": "ignore" if procedure == ERROR else "reject"}
        for name, value in ies.items():
            if value is not None and value is not False:
                container = pdu.setdefault("extensions" if name in EXTENSIONS else "ies", [])
                container.append([name, "ignore" if name in IGNORED else "reject", value])
        return pdu

    def send(self, procedure: int, ies: Ies) -> None:
        if self.pipe:
            self.pipe.write(json.dumps({"pdu": self.pdu(procedure, ies)}).encode() + b"\n")

    async def associate(self) -> None:
        process = await asyncio.create_subprocess_exec(
            os.environ.get("MMESIM_PROGRAM", "mmesim"), "cbc", "raw", "-", *self.flags, limit=1 << 26,
            stdin=asyncio.subprocess.PIPE, stdout=asyncio.subprocess.PIPE, stderr=asyncio.subprocess.DEVNULL)
        assert process.stdin and process.stdout
        async for line in process.stdout:
            event = json.loads(line)
            if event["event"] == "up":
                self.come_up(process.stdin)
            elif event["event"] == "down":
                self.go_down(event["why"])
                break
            else:
                self.take_pdu(event)
        process.stdin.close()

    def come_up(self, pipe: asyncio.StreamWriter) -> None:
        self.pipe = pipe

    def go_down(self, reason: str) -> None:
        if self.pipe:
            log.write(f"lost the association with {self.name}: {reason}")
        self.pipe = None

    def take_pdu(self, event: dict[str, Any]) -> None:
        if pdu := event.get("pdu"):
            ies = {name: value for name, _, value in pdu.get("ies", []) + pdu.get("extensions", [])}
            self.receive(self, pdu["procedure"], ies)

    async def pause(self) -> None:
        await asyncio.sleep(REDIAL)

    async def run(self) -> None:
        while True:
            await self.associate()
            self.go_down("its process has ended")
            await self.pause()
