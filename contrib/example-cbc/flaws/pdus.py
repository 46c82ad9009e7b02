"""Flaws in meeting PDUs that make no sense."""
import indications
import log
import network
from flaws.common import flaw, nothing, stray_tais
from link import Link
from radios import Ies
from variants import change_result, follow, replace, wrap


@flaw("never-complains", "Sends no Error Indication for an IE that it cannot understand")
def never_complains() -> None:
    replace(indications, "send_error", nothing)


@flaw("complains-elsewhere", "Sends its Error Indication to another MME than the one at fault")
def complains_elsewhere() -> None:
    wrap(indications, "send_error",
         lambda usual, link, *about: usual(network.links[network.links.index(link) - 1], *about))


@flaw("vague-complaint", "Sends an Error Indication that does not name the procedure")
def vague_complaint() -> None:
    change_result(indications, "diagnostics", lambda diagnostics: {"ies": diagnostics["ies"]})


@flaw("complains-of-ignored-ie", "Sends an Error Indication for an IE that is marked ignore")
def complains_of_ignored_ie() -> None:
    def complain(link: Link, procedure: int, ies: Ies) -> None:
        ignored = [name for name in indications.senseless(procedure, ies) if name not in indications.REJECT]
        if ignored or stray_tais(link, ies):
            log.write(f"cannot understand {(ignored or [link.radio.unknown_tais])[0]} from {link.name}")
            indications.send_error(link, procedure, 22)
    follow(indications, "receive", complain)


@flaw("drops-stray-tai", "Logs an answer that has a stray TAI, drops it, and so asks again")
def drops_stray_tai() -> None:
    wrap(indications, "receive", lambda usual, link, procedure, ies: log.write(
        f"cannot understand the answer of {link.name}") if stray_tais(link, ies) else usual(link, procedure, ies))
