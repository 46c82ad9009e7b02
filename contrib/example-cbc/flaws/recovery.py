"""Flaws after the CBC's own restart."""
import alerts
import store
from broadcast import Broadcast
from flaws.common import flaw
from variants import follow, replace


@flaw("forgets-on-restart", "Keeps no alert across its own restart")
def forgets_on_restart() -> None:
    follow(store, "load", alerts.by_name.clear)
    follow(store, "load", alerts.known.clear)


@flaw("codes-from-one", "Counts its message codes from 1 again after its own restart")
def codes_from_one() -> None:
    follow(store, "load", lambda: setattr(alerts, "last_code", 0))


@flaw("sounds-again", "Writes its alerts again under new serials after its own restart")
def sounds_again() -> None:
    async def resume(old: Broadcast) -> None:
        await store.associated()
        texts = next(texts for alert in alerts.by_name.values() for texts in alert.values() if old in texts)
        old.cancel(None, False)
        new = alerts.add(texts, old.info, alerts.new_serial(old.info.identifier))
        new.started = old.started
        await new.write(new.wanted)
    replace(store, "resume", resume)


@flaw("clears-on-start", "Stops its alerts after its own restart, and says stopped")
def clears_on_start() -> None:
    async def resume(old: Broadcast) -> None:
        await store.associated()
        old.cancel(None, False)
    replace(store, "resume", resume)
