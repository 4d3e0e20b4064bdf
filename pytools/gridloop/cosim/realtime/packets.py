"""Signals over UDP: the packet's layout, and what becomes of late, missing and malformed packets."""

import ipaddress
import socket
import struct
from collections.abc import Sequence
from dataclasses import dataclass

from gridloop.cosim import cells
from gridloop.cosim.fmus.description import Variable
from gridloop.errors import InputError

MAGIC = b"GLP1"
MAX_VALUES = 180  # what fits one Ethernet frame
_MOST_PACKETS_IN_A_CYCLE = 200


@dataclass(frozen=True)
class Exchange:
    """What a real-time run sends to `peer` and receives on `listen`, every `period` (by default every step).

    Addresses are `PORT`, on the loopback interface, or `HOST:PORT`. The clock starts with the first packet,
    which may take `wait` seconds to come; with 0 it starts at once. A silence longer than `max_silence`
    seconds fails the run.
    """

    send: tuple[str, ...] = ()
    receive: tuple[str, ...] = ()
    peer: str | None = None
    listen: str | None = None
    period: float | None = None
    wait: float = 30.0
    max_silence: float | None = None


@dataclass
class Packets:
    """Counts of packets. `missing` are gaps in the sequence; `stale_cycles` ran on old or no values."""

    sent: int = 0
    unsent: int = 0
    received: int = 0
    missing: int = 0
    late: int = 0
    malformed: int = 0
    stale_cycles: int = 0


def layout(values: int) -> struct.Struct:
    """A packet in network byte order: GLP1, a sequence number, the sender's time, and the values."""
    return struct.Struct(f"!4sId{values}d")


def address(text: str, role: str) -> tuple[str, int]:
    """The IPv4 address and port in `PORT` or `HOST:PORT`."""
    host, _, port = text.strip().rpartition(":")
    if not (port.isascii() and port.isdecimal() and len(port) < 6 and 0 < int(port) < 65536):
        raise InputError(f'{role}: "{text}" must be PORT or HOST:PORT, with a port from 1 to 65535.')
    try:
        return socket.gethostbyname(host or "127.0.0.1"), int(port)
    except (OSError, ValueError) as error:
        raise InputError(f'{role}: "{host}" is not an IPv4 address or a known host.') from error


class Endpoint:
    """One UDP socket, which keeps the newest good values for the `variables` and counts the rest."""

    def __init__(self, exchange: Exchange, variables: Sequence[Variable], sent: int) -> None:
        self.packets, self._variables = Packets(), variables
        self._incoming, self._outgoing = layout(len(variables)), layout(sent)
        self._sequence: int | None = None
        self._peer = None if exchange.peer is None else address(exchange.peer, "peer")
        remote = self._peer is not None and not ipaddress.ip_address(self._peer[0]).is_loopback
        own = ("0.0.0.0" if remote else "127.0.0.1", 0)
        own = own if exchange.listen is None else address(exchange.listen, "listen")
        if remote and ipaddress.ip_address(own[0]).is_loopback:
            raise InputError(
                "listen: the peer is on another machine, so give this one's address as HOST:PORT."
            )
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        try:
            self._socket.bind(own)
        except OSError as error:
            self.close()
            raise InputError(f"listen: {own[0]}:{own[1]} cannot be opened: {error.strerror}.") from error

    def close(self) -> None:
        self._socket.close()

    def send(self, now: float, values: Sequence[float]) -> None:
        """Send one packet to the peer, if there is one. One that the network refuses is counted, no more."""
        if self._peer is None:
            return
        sequence = (self.packets.sent + self.packets.unsent) % 2**32
        try:
            self._socket.sendto(self._outgoing.pack(MAGIC, sequence, now, *values), self._peer)
            self.packets.sent += 1
        except OSError:
            self.packets.unsent += 1

    def receive(self) -> list[float] | None:
        """The newest values among the packets that have come since the last call."""
        newest = None
        for _ in range(_MOST_PACKETS_IN_A_CYCLE if self._variables else 0):
            try:
                data, (host, _) = self._socket.recvfrom(65536)
            except BlockingIOError:
                break
            except OSError:  # Windows reports here that the peer's port is closed
                continue
            newest = self._accept(data, host) or newest
        return newest

    def forget_sequence(self) -> None:
        """Take whatever number comes next, as from a peer that has restarted."""
        self._sequence = None

    def _accept(self, data: bytes, host: str) -> list[float] | None:
        try:
            magic, sequence, _, *values = self._incoming.unpack(data)
            for value, variable in zip(values, self._variables, strict=True):
                cells.checked(value, variable, "Int32" if variable.type == "Enumeration" else variable.type)
        except (struct.error, ValueError):
            magic = b""
        if magic != MAGIC or (self._peer and host != self._peer[0]):
            self.packets.malformed += 1
            return None
        ahead = 1 if self._sequence is None else (sequence - self._sequence) % 2**32
        if not 0 < ahead < 2**31:
            self.packets.late += 1
            return None
        self._sequence = sequence
        self.packets.received += 1
        self.packets.missing += ahead - 1
        return list(values)
