"""A live run's radio, on UDP: telemetry goes out and commands come in, a packet to a datagram.

Whoever sends any datagram gets telemetry for the next few seconds. Commands are only carried
here; it is the satellite that judges them.
"""

import contextlib
import math
import socket
import time
from typing import Any

from flight.wire.deframer import Deframer
from flight.wire.packets import MAX_SIZE, TELECOMMANDS, sat_of
from sim.attachment import Attachment
from sim.errors import InputError
from sim.loop.cluster import Cluster

LOOPBACK = "127.0.0.1"
LEASE_S = 5.0
MAX_SUBSCRIBERS = 16
# A client that was waiting for the run asks again within this time, and gets what it has missed.
OPENING_S = 2.5
MAX_OPENING_PACKETS = 200  # as many as a receiver's buffer takes at once
MAX_DATAGRAMS_IN_PER_CYCLE = 64
MAX_PACKETS_OUT_PER_SECOND = 2000  # to each subscriber; 250 satellites send 500


class Radio(Attachment):
    """Binds at once, so that a port in use is refused before the run starts. Port 0 picks one."""

    def __init__(self, host: str = LOOPBACK, port: int = 0) -> None:
        self._socket = bind_udp(host, port)
        self._socket.setblocking(False)
        self._leases: dict[Any, float] = {}  # when each address's ends, soonest first
        self._second = 0
        self._sent_this_second = 0
        self._opening: list[bytes] = []
        self._opening_ends = math.inf
        self.host, self.port = self._socket.getsockname()[:2]

    def before_cycle(self, cluster: Cluster) -> None:
        for _ in range(MAX_DATAGRAMS_IN_PER_CYCLE):
            try:
                datagram, address = self._socket.recvfrom(4 * MAX_SIZE)
            except BlockingIOError:
                return
            except OSError:  # Windows reports here that a subscriber has gone
                continue
            self._subscribe(address)
            deframer = Deframer(TELECOMMANDS)
            for packet in deframer.feed(datagram) + deframer.flush():
                if sat_of(packet) < len(cluster.satellites):
                    cluster.satellites[sat_of(packet)].ports.radio.deliver(packet)

    def _subscribe(self, address: Any) -> None:
        is_new = self._leases.pop(address, None) is None
        if is_new and time.monotonic() < self._opening_ends:
            self._send(self._opening, address)
        self._leases[address] = time.monotonic() + LEASE_S
        if len(self._leases) > MAX_SUBSCRIBERS:
            del self._leases[next(iter(self._leases))]

    def hear(self, packets: list[bytes], events: list[dict[str, Any]]) -> None:
        now = time.monotonic()
        self._leases = {address: end for address, end in self._leases.items() if end > now}
        if int(now) != self._second:
            self._second, self._sent_this_second = int(now), 0
        packets = packets[: MAX_PACKETS_OUT_PER_SECOND - self._sent_this_second]
        self._sent_this_second += len(packets)
        self._opening_ends = min(self._opening_ends, now + OPENING_S)
        self._opening += packets[: MAX_OPENING_PACKETS - len(self._opening)]
        for address in self._leases:
            self._send(packets, address)

    def _send(self, packets: list[bytes], address: Any) -> None:
        for packet in packets:
            with contextlib.suppress(OSError):  # a radio loses packets; the run goes on
                self._socket.sendto(packet, address)

    def close(self) -> None:
        self._socket.close()


def bind_udp(host: str, port: int) -> socket.socket:
    bound = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
    try:
        bound.bind((host, port))
    except OSError as error:
        bound.close()
        raise InputError(f"cannot listen on UDP port {port} of {host}: {error.strerror}") from None
    return bound
