"""`boresight command`: each subcommand checks its own arguments, and `LinkOptions` sends."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flight.comms.downlink import PERIODS_S
from flight.config import TUNABLE
from ground.cli.options import Baud, Command, Json, with_options
from ground.cli.output import print_json
from ground.wording import printable
from sim.errors import InputError, RunError

if TYPE_CHECKING:
    from flight.compat import Message
    from ground.commanding.dispatch import Plan
    from sim.operator.keeping.proposal import Proposal
    from sim.operator.sender import Order

app = typer.Typer(
    name="command",
    help="Send a signed command, and wait for its acknowledgement.",
    no_args_is_help=True,
)

_LINK_HELP = "udp://HOST:PORT, kiss://HOST:PORT, kiss://SERIAL_PORT, or a serial port."
_AT_HELP = "Wait on board until this UTC time, or for a delay such as +90s, +5m or +2h."
_KEY_HELP = "The cluster's key [default: that of your simulation on that port]."
_COUNTER_HELP = "Send under this counter, without waiting for telemetry."
_RANGES = "; ".join(f"{name}, {low:g} to {high:g}" for name, (low, high) in TUNABLE.items())


@dataclass(frozen=True)
class LinkOptions:
    """The options of every subcommand."""

    to: Annotated[
        str, typer.Option("--to", metavar="LINK", envvar="BORESIGHT_LINK", help=_LINK_HELP)
    ]
    sat: Annotated[
        str, typer.Option("--sat", metavar="K", help="Satellites, such as 3 or 1,4 or 0-8.")
    ] = "0"
    at: Annotated[str | None, typer.Option("--at", metavar="TIME", help=_AT_HELP)] = None
    key_file: Annotated[
        Path | None, typer.Option("--key", metavar="FILE", envvar="BORESIGHT_KEY", help=_KEY_HELP)
    ] = None
    timeout_s: Annotated[
        float, typer.Option("--timeout", metavar="S", help="Give up after this long unanswered.")
    ] = 30.0
    retry_s: Annotated[
        float, typer.Option("--retry", metavar="S", help="Time between attempts.")
    ] = 1.5
    counter: Annotated[
        int | None, typer.Option("--counter", metavar="N", min=1, max=2**32 - 1, help=_COUNTER_HELP)
    ] = None
    baud: Baud = None
    callsigns: Annotated[
        str | None,
        typer.Option("--callsigns", metavar="FROM:TO", help="Send AX.25 UI frames over KISS."),
    ] = None
    via: Annotated[
        str | None,
        typer.Option("--via", metavar="PATH", help="Digipeaters, such as WIDE1-1,ARISS."),
    ] = None
    tnc_port: Annotated[
        int | None,
        typer.Option("--tnc-port", metavar="N", min=0, max=15, help="The TNC's port to send on."),
    ] = None
    as_json: Json = False

    def send(self, plan: "Plan") -> None:
        from ground.commanding.dispatch import dispatch

        orders = dispatch(plan, **{k: v for k, v in vars(self).items() if k != "as_json"})
        failed = [order for order in orders if order.status not in ("done", "queued")]
        if self.as_json:
            print_json({"accepted": not failed, "commands": [order.outcome() for order in orders]})
        else:
            for order in orders:
                print(_describe(order))
        if failed:
            raise RunError(f"{len(failed)} of {len(orders)} not acknowledged as done or queued")

    def send_to_each(self, message: "Message | Callable[[int], Message]") -> None:
        """A function is called for the message once the time on board is known."""
        from sim.operator.sender import Order

        def plan(sats: Sequence[int], onboard_ms: int) -> list[Order]:
            return [
                Order(sat, message(onboard_ms) if callable(message) else dict(message))
                for sat in sats
            ]

        self.send(plan)

    def check_is_for_leader(self) -> None:
        if self.sat.strip() != "0":
            raise InputError("--sat must be 0: the leader takes a move for everyone")


def _describe(order: "Order") -> str:
    from sim.astro.timescales import format_utc, utc_of

    text = f"satellite {order.sat}: {order.message['do']} {order.status}"
    if order.status == "queued" and "at_ms" in order.message:
        text += f" for {format_utc(utc_of(order.message['at_ms']))}"
    if order.counter is not None:
        text += f" (counter {order.counter}, attempt {order.attempts})"
    return f"{text}: {printable(order.reason)}" if order.reason else text


def _subcommand(command: Command) -> Command:
    # So that -33.9 is an argument, and not an unknown option.
    register = app.command(context_settings={"ignore_unknown_options": True})
    return register(with_options("link")(command))


@_subcommand
def target(
    where: Annotated[
        list[str],
        typer.Argument(
            metavar="LAT LON",
            help="Geodetic degrees, such as -33.9 18.4 or 33.9S 18.4E; "
            "or else leader-nadir or own-nadir.",
        ),
    ],
    alt_m: Annotated[
        float | None, typer.Option("--alt", metavar="M", help="Height above the ellipsoid.")
    ] = None,
    *,
    link: LinkOptions,
) -> None:
    """Choose what the whole cluster looks at."""
    from ground.commanding.typed import parse_place
    from sim import messages
    from sim.tables.section import keyword

    if options := [word for word in where if word.startswith("--")]:
        raise InputError(f"no such option: {options[0]}")
    kind = keyword(" ".join(where))
    if kind not in ("leader-nadir", "own-nadir"):
        lat_deg, lon_deg = parse_place(" ".join(where))
        place = {"lat_deg": lat_deg, "lon_deg": lon_deg, "alt_m": alt_m or 0.0}
        message = messages.target({"kind": "ground", **place})
    elif alt_m is None:
        message = messages.target({"kind": kind})
    else:
        raise InputError(f"--alt means nothing for {kind}")
    link.send_to_each(message)


@_subcommand
def mode(
    name: Annotated[str, typer.Argument(metavar="MODE", help="track, nadir, safe or detumble.")],
    *,
    link: LinkOptions,
) -> None:
    """Hold a mode; `track` lets the satellite choose again."""
    from sim import messages

    link.send_to_each(messages.mode(name.lower()))


@_subcommand
def time(
    utc: Annotated[
        str, typer.Argument(metavar="[TIME]", help="UTC, or `now` by this computer's clock.")
    ] = "now",
    *,
    link: LinkOptions,
) -> None:
    """Set the clock, until the next GNSS fix."""
    from datetime import UTC, datetime

    from sim import messages
    from sim.astro.timescales import gps_ms, parse_utc

    if utc.lower() == "now":
        link.send_to_each(lambda _: messages.time(gps_ms(datetime.now(UTC))))
    else:
        link.send_to_each(messages.time(gps_ms(parse_utc(utc))))


@_subcommand
def parameter(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"{_RANGES}.")],
    value: Annotated[float, typer.Argument(metavar="VALUE")],
    *,
    link: LinkOptions,
) -> None:
    """Change a control parameter."""
    from sim import messages

    link.send_to_each(messages.parameter(name.lower().replace("-", "_"), value))


@_subcommand
def telemetry(
    packet: Annotated[str, typer.Argument(metavar="PACKET", help=f"{', '.join(PERIODS_S)}.")],
    period_s: Annotated[float, typer.Argument(metavar="PERIOD", help="In seconds; 0 for off.")],
    *,
    link: LinkOptions,
) -> None:
    """Set how often a type of packet is made."""
    from sim import messages

    link.send_to_each(messages.telemetry(packet.lower(), period_s))


@_subcommand
def earth(
    ut1_minus_utc_s: Annotated[
        float, typer.Option("--ut1-minus-utc", metavar="S", help="From the IERS bulletin.")
    ] = 0.0,
    *,
    link: LinkOptions,
) -> None:
    """Refresh Earth's orientation, for the present time on board."""

    from sim import messages
    from sim.astro.timescales import utc_of

    if not -1 <= ut1_minus_utc_s <= 1:
        raise InputError("--ut1-minus-utc must be from -1 to 1")

    def make_message(onboard_ms: int) -> "Message":
        epoch = utc_of(onboard_ms)
        if epoch.year < 2000:
            raise RunError("the satellite's clock is not set; send `time` first")
        return messages.earth(epoch, ut1_minus_utc_s)

    link.send_to_each(make_message)


@_subcommand
def reset_wheel(*, link: LinkOptions) -> None:
    """Restart the wheel unit."""
    link.send_to_each({"do": "reset-wheel"})


@_subcommand
def cancel(*, link: LinkOptions) -> None:
    """Drop every command that is waiting on board."""
    link.send_to_each({"do": "cancel"})


@_subcommand
def abort(*, link: LinkOptions) -> None:
    """Call off a close formation's move, and stop in slots that are safe without thrust."""
    link.check_is_for_leader()
    link.send_to_each({"do": "abort"})


@_subcommand
def reconfigure(
    scenario: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="The one that the cluster was set up from.")
    ],
    formation: Annotated[
        str | None,
        typer.Option("--formation", metavar="SCENARIO", help="Move to this scenario's formation."),
    ] = None,
    slots: Annotated[
        str | None, typer.Option("--slots", metavar="LIST", help="Each follower's slot: 2,1,3.")
    ] = None,
    assign: Annotated[
        str | None,
        typer.Option("--assign", metavar="RULE", help="least-fuel (the default) or even-fuel."),
    ] = None,
    method: Annotated[str, typer.Option("--method", metavar="M", help="lp or lambert.")] = "lp",
    duration_s: Annotated[
        float | None,
        typer.Option("--duration", metavar="S", help="Of the move; by default, 0.8 of an orbit."),
    ] = None,
    *,
    link: LinkOptions,
) -> None:
    """Move a close formation to new slots. Here --at is when the move starts."""
    from ground.commanding.moving import listen, plan_move, read_wish
    from ground.commanding.typed import parse_moment
    from sim.operator.sender import Order
    from sim.scenario import load_scenario

    link.check_is_for_leader()
    if slots is not None and assign is not None:
        raise InputError("give either --slots or --assign, not both")
    flying = load_scenario(scenario)
    wish = read_wish(
        flying,
        {
            "formation": None if formation is None else load_scenario(formation).formation,
            "slots": None if slots is None else _whole_numbers(slots),
            "assign": assign,
            "method": method,
            "duration_s": duration_s,
        },
    )
    start = None if link.at is None else parse_moment(link.at)
    survey = listen(flying, link.to, link.baud, link.timeout_s)

    def make_orders(sats: Sequence[int], onboard_ms: int) -> list[Order]:
        proposal = plan_move(flying, wish, survey, onboard_ms, start)
        print(_describe_move(proposal), file=sys.stderr if link.as_json else sys.stdout)
        return [Order(0, message) for message in proposal.messages()]

    replace(link, at=None).send(make_orders)


def _whole_numbers(text: str) -> list[int | str]:
    """Any other word is left for the check of the list to name."""
    words = text.replace(",", " ").split()
    return [int(word) if word.isdecimal() and len(word) < 9 else word for word in words]


def _describe_move(proposal: "Proposal") -> str:
    plan = proposal.flown
    legs = [
        f"  satellite {sat} to slot {slot}, for {1000 * dv:.1f} mm/s"
        for sat, (slot, dv) in enumerate(zip(proposal.slots, proposal.dv_m_s, strict=True), start=1)
    ]
    heading = f"A move from t = {plan.start_s} s to {plan.end_s} s:"
    closing = "Satellite 0 will answer with a `reconfigure` event: going, or refused."
    return "\n".join([heading, *legs, closing])
