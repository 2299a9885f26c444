"""From the options of `boresight command` to delivered orders."""

from collections.abc import Callable, Sequence
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from ground.commanding.keys import live_key_path, read_key
from ground.commanding.links import Link, UdpLink, open_link
from ground.commanding.station import Station
from ground.commanding.tnc import parse_route
from ground.commanding.typed import Moment, parse_moment, parse_satellites
from sim.astro.timescales import format_utc, gps_ms, utc_of
from sim.errors import InputError
from sim.operator.sender import Order

# Makes the orders, given the satellites that were named and the time on board in GPS ms.
Plan = Callable[[Sequence[int], int], list[Order]]


def dispatch(
    plan: Plan,
    *,
    to: str,
    sat: str,
    at: str | None,
    key_file: Path | None,
    timeout_s: float,
    retry_s: float,
    counter: int | None,
    baud: int | None,
    callsigns: str | None,
    via: str | None,
    tnc_port: int | None,
) -> list[Order]:
    """All that was typed is checked before the link is opened."""
    sats = parse_satellites(sat)
    moment = None if at is None else parse_moment(at)
    key = None if key_file is None else read_key(key_file)
    if not (0 < timeout_s <= 86_400 and 0.05 <= retry_s <= 3600):
        raise InputError("--timeout must be from 0 to 86400 s, and --retry from 0.05 to 3600 s")
    if (callsigns or via or tnc_port is not None) and not to.lower().startswith("kiss://"):
        raise InputError("--callsigns, --via and --tnc-port need a kiss:// link")
    route = parse_route(tnc_port or 0, callsigns, via)
    if to.lower().startswith("udp-listen://"):
        raise InputError("udp-listen:// only receives; send commands to udp://HOST:PORT")
    with closing(open_link(to, baud, route)) as link:
        station = Station(link, key or _lent_key(link), timeout_s, retry_s)
        if counter is not None:
            station.assume(sats, counter - 1)
        onboard_ms = station.onboard_ms(sats)
        if onboard_ms is None:
            orders = plan(sats, gps_ms(datetime.now(UTC)))  # only to say what was not sent
            station.give_up(orders)
            return orders
        orders = plan(sats, onboard_ms)
        if moment is not None:
            _schedule(orders, moment, onboard_ms)
        station.deliver(orders)
    return orders


def _lent_key(link: Link) -> bytes:
    if isinstance(link, UdpLink) and link.address.is_loopback:
        path = live_key_path(link.address.port)
        if path.exists():
            return read_key(path)
        raise InputError(
            f"no simulation of yours is serving {link.name} with a key of its own; "
            "start one with --serve, or give --key FILE"
        )
    raise InputError("give the cluster's key with --key FILE")


def _schedule(orders: Sequence[Order], moment: Moment, onboard_ms: int) -> None:
    at_ms = moment.gps_ms(onboard_ms)
    if at_ms < onboard_ms:  # the satellite would run it at once, which a typing slip must not cause
        raise InputError(f"--at has passed: the time on board is {format_utc(utc_of(onboard_ms))}")
    for order in orders:
        order.message["at_ms"] = at_ms
        if order.message["do"] == "time":  # the same correction, only later
            order.message["time_ms"] += at_ms - onboard_ms
