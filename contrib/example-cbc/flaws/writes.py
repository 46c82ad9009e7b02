"""Flaws in taking an alert, and in its write."""
import dataclasses

import alerts
import broadcast
import cap
import pages
from broadcast import Broadcast
from flaws.common import flaw, set_ies
from variants import Function, change_result, follow, replace, wrap


@flaw("wrong-level", "Sends every alert under the next identifier")
def wrong_level() -> None:
    change_result(cap, "read_info", lambda info: dataclasses.replace(info, identifier=info.identifier + 1))


@flaw("not-concurrent", "Leaves out the concurrent indicator")
def not_concurrent() -> None:
    set_ies("write_ies", {"concurrent-warning-message-indicator": False})


@flaw("tais-for-cells", "Addresses tracking areas in place of cells")
def tais_for_cells() -> None:
    change_result(Broadcast, "ies", lambda ies: ies | {"warning-area-list": {"tais": ies["list-of-tais"]}}
                  if "list-of-tais" in ies else ies)


@flaw("no-language", "Never says which language a text is in")
def no_language() -> None:
    wrap(pages, "encode", lambda usual, text, _, local: usual(text, "", local))


@flaw("wrong-language", "Says that every additional language is Italian")
def wrong_language() -> None:
    wrap(pages, "encode", lambda usual, text, language, local: usual(text, language if local else "it", local))


@flaw("no-indications", "Never asks for an indication")
def no_indications() -> None:
    change_result(cap, "read_info",
                  lambda info: dataclasses.replace(info, write_indication=False, stop_indication=False))


@flaw("one-message-code", "Gives every alert the same message code")
def one_message_code() -> None:
    replace(alerts, "new_serial", lambda _: 0x4010)


@flaw("writes-to-every-mme", "Sends each request to every MME of the pool at once")
def writes_to_every_mme() -> None:
    change_result(Broadcast, "turns", lambda turns: [[link for turn in turns for link in turn]])


@flaw("etws-without-type", "Sends an ETWS warning with no primary notification")
def etws_without_type() -> None:
    set_ies("write_ies", {"warning-type": None})


@flaw("slow-second-language", "Repeats each additional language every 4,095 seconds")
def slow_second_language() -> None:
    wrap(Broadcast, "write_ies", lambda usual, self, link, request: usual(self, link, request) | (
        {} if self.info.language == broadcast.LOCAL_LANGUAGE else {"repetition-period": 4095}))


@flaw("lowest-free-code", "Gives each alert the lowest message code that is not on air")
def lowest_free_code() -> None:
    follow(alerts, "new_serial", lambda _: setattr(alerts, "last_code", 0))


@flaw("takes-copies", "Starts a second broadcast when it gets an alert twice")
def takes_copies() -> None:
    def take(usual: Function, message: cap.Message) -> None:
        if message.kind != "Alert" or not alerts.is_copy(message):
            usual(message)
            return
        for info in message.infos:
            alerts.start(alerts.by_name[message.name], info)
    wrap(alerts, "take", take)


@flaw("ignores-expiry", "Broadcasts an alert that has already expired")
def ignores_expiry() -> None:
    replace(cap, "has_expired", lambda _: False)


@flaw("sixteen-alerts", "Takes any number of alerts, and broadcasts no more than 16 at a time")
def sixteen_alerts() -> None:
    wrap(alerts, "start", lambda usual, *given: usual(*given) if sum(
        bool(each.wanted) for each in alerts.known.values()) < 16 else None)
