"""The command line against a live run, over each kind of link."""

import json
import random
import select
import socket
import stat
import threading
import time
from contextlib import closing, contextmanager, suppress

import pytest
from support.commanding import KEY, Bench, small_scenario
from support.recordings import ax25, kiss_frame

from ground.cli.flight_options import live_link
from ground.cli.main import main
from ground.commanding.keys import live_key_path, write_key
from hil.radio import MAX_SUBSCRIBERS, Radio
from hil.terminal import Terminal
from sim.errors import InputError
from sim.run import fly
from sim.run.attachment import Attachment


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("BORESIGHT_KEY", raising=False)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `boresight command` in this process, which saves a start-up each time."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        capsys.readouterr()
        monkeypatch.setattr("sys.argv", ["boresight", "command", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        said = capsys.readouterr()
        assert ending.value.code == status, said
        return said

    return run


class Watcher(Attachment):
    """Slows a run enough for a client to join in, and stops it on request."""

    def __init__(self):
        self.events, self.stop_at_s = [], None
        self.started, self.stopping = threading.Event(), threading.Event()
        self.run_on_s = 0

    def before_cycle(self, cluster):
        self.cluster = cluster
        self.started.set()
        if self.stopping.wait(0.02):
            self.stop_at_s = self.stop_at_s or cluster.t_s + self.run_on_s
            if cluster.t_s >= self.stop_at_s:
                raise KeyboardInterrupt

    def hear(self, packets, events):
        self.events += events

    def summarise(self, summary):
        self.summary = summary


@contextmanager
def flying(attachments, key, **keys):
    watcher = Watcher()
    options = {"attachments": [*attachments, watcher], "key": key}
    thread = threading.Thread(target=fly, args=[small_scenario(2, **keys)], kwargs=options)
    thread.start()
    try:
        assert watcher.started.wait(60)
        yield watcher
    finally:
        watcher.stopping.set()
        thread.join()


def udp_socket():
    bound = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    bound.bind(("127.0.0.1", 0))
    return bound


@contextmanager
def lossy_relay(port, loss):
    """Yields its own port. The first command is always lost, so that a retry must follow."""
    near, far, done = udp_socket(), udp_socket(), threading.Event()
    up, down = random.Random(1), random.Random(2)

    def relay():
        client, has_lost_a_command = None, False
        while not done.is_set():
            for ready in select.select([near, far], [], [], 0.02)[0]:
                data, sender = ready.recvfrom(2048)
                if ready is far:
                    if down.random() >= loss:
                        near.sendto(data, client)
                elif len(data) > 20 and not has_lost_a_command:
                    has_lost_a_command = True
                elif up.random() >= loss:
                    client = sender
                    far.sendto(data, ("127.0.0.1", port))

    thread = threading.Thread(target=relay)
    thread.start()
    with near, far:
        try:
            yield near.getsockname()[1]
        finally:
            done.set()
            thread.join()


def test_a_live_run_is_retargeted_over_udp_with_30_percent_lost_each_way(boresight):
    attachments, key = live_link("0", None)
    port = attachments[0].port
    timeline = [{"do": "cancel", "at_s": at_s} for at_s in range(0, 120, 20)]
    with flying(attachments, key, command=timeline) as run, lossy_relay(port, 0.3) as relay:
        arguments = "--to", relay, "--key", live_key_path(port), "--retry", 0.1, "--json"
        done = boresight("command", "target", "-2.5", "108E", "--timeout", 200, *arguments)
        run.run_on_s = 150
    (outcome,) = json.loads(done.stdout)["commands"]
    assert outcome["status"] == "done"
    assert outcome["attempts"] > 1
    targets = [event for event in run.events if event["event"] == "target"]
    assert sorted((e["sat"], e["lat_deg"], e["lon_deg"]) for e in targets) == [
        (sat, -2.5, 108) for sat in range(3)
    ]
    assert run.cluster.observer.target.kind == "ground"
    assert max(score.error_arcmin for score in run.cluster.observer.scores) < 3
    assert [one["status"] for one in run.summary["commands"]] == ["done"] * len(timeline)


def test_an_operators_session_with_the_simulations_own_key(boresight, command, tmp_path):
    attachments, key = live_link("0", None)
    port = attachments[0].port
    to = "--to", f"udp://127.0.0.1:{port}", "--retry", 0.1
    write_key(tmp_path / "wrong.key", KEY)
    with flying(attachments, key) as run:
        assert stat.S_IMODE(live_key_path(port).stat().st_mode) == 0o600
        assert command("mode", "SAFE", "--sat", "1-2", *to).out.count("done") == 2
        assert "queued for 2027-03-20T1" in command("earth", "--at", "+1h", *to).out
        assert "has passed" in command("time", "--at", "2020-01-01", *to, status=2).err
        wrong = command("cancel", "--key", "wrong.key", "--timeout", 2, *to, status=1)
        assert "is this its key?" in wrong.out
        # The onboard clock is not this computer's, and an hour from now must not become the past.
        command("mode", "safe", "--counter", 2**20, "--at", "+1h", "--timeout", 1, *to, status=1)
        seen = json.loads(boresight("monitor", port, "--json").stdout)
    assert [one["mode"] for one in seen["satellites"]] == ["track", "safe", "safe"]
    assert [one["command_counter"] for one in seen["satellites"]] == [1, 1, 1]
    assert run.summary["status"] == "interrupted"
    assert not live_key_path(port).exists()


class Wire(Attachment):
    """Satellite 0's radio on a byte stream."""

    def __init__(self, read, write, wrap=bytes, unwrap=bytes):
        self.read, self.write, self.wrap, self.unwrap = read, write, wrap, unwrap
        self.received = b""

    def before_cycle(self, cluster):
        data = self.read()
        self.received += data
        cluster.satellites[0].ports.radio.deliver(self.unwrap(data))

    def hear(self, packets, events):
        self.write(b"".join(map(self.wrap, packets)))


def test_commanding_over_a_serial_port(command, tmp_path):
    write_key(tmp_path / "a.key", KEY)
    with Terminal() as line, flying([Wire(line.read, line.write)], KEY) as run:
        to = "--to", line.path, "--key", "a.key"
        command("parameter", "max-wheel-rpm", 4000, *to)
    assert (
        run.cluster.satellites[0].computer.executive.topology.config.number("max_wheel_rpm") == 4000
    )


class Tnc:
    """Takes one client, and never blocks."""

    def __init__(self):
        self.server, self.client = socket.create_server(("127.0.0.1", 0)), None
        self.server.setblocking(False)

    def read(self):
        with suppress(OSError):
            self.client = self.client or self.server.accept()[0]
            return self.client.recv(4096, socket.MSG_DONTWAIT)
        return b""

    def write(self, data):
        if self.client:
            with suppress(OSError):
                self.client.sendall(data)

    def close(self):
        for end in filter(None, (self.server, self.client)):
            end.close()


def test_commanding_through_a_kiss_tnc_with_callsigns(command, tmp_path):
    def unescape(data):
        return data.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")

    write_key(tmp_path / "a.key", KEY)
    with closing(Tnc()) as tnc:
        wire = Wire(tnc.read, tnc.write, lambda packet: kiss_frame(ax25(packet)), unescape)
        link = f"kiss://127.0.0.1:{tnc.server.getsockname()[1]}"
        with flying([wire], KEY) as run:
            to = "--to", link, "--key", "a.key", "--callsigns", "N0CALL:SAT"
            to += "--via", "ARISS", "--tnc-port", 2
            command("reset-wheel", *to)
    assert "wheel-reset" in [event["event"] for event in run.events]
    assert wire.received.startswith(b"\xc0\x20" + bytes(2 * letter for letter in b"SAT   "))
    assert wire.received[16:25] == bytes(2 * letter for letter in b"ARISS ") + b"\x61\x03\xf0"
    assert b"\xc0" not in wire.received.split(b"\xc0\xc0")[0][1:-1]


def test_nothing_is_sent_unchecked_or_unheard_unless_a_counter_is_given(command, tmp_path):
    write_key(tmp_path / "a.key", KEY)
    with udp_socket() as deaf:

        def commands_sent():
            datagrams = []
            while select.select([deaf], [], [], 0)[0]:
                datagrams.append(deaf.recv(2048))
            return [datagram for datagram in datagrams if len(datagram) > 20]

        port = deaf.getsockname()[1]
        to = "--to", port, "--key", "a.key", "--timeout", 0.3
        assert "-90 to 90" in command("target", "-91", "0", *to, status=2).err
        assert "--key FILE" in command("cancel", "--to", port, status=2).err
        silent = json.loads(command("cancel", *to, "--json", status=1).out)
        assert not silent["accepted"]
        assert "no status from satellite 0" in silent["commands"][0]["reason"]
        assert commands_sent() == []
        command("cancel", *to, "--counter", 41, status=1)
        assert commands_sent()[0][16:20] == (41).to_bytes(4)


def test_the_radio_is_on_loopback_and_bounds_its_subscribers(monkeypatch):
    cluster = Bench().cluster
    clients = [udp_socket() for _ in range(MAX_SUBSCRIBERS + 2)]

    def listeners(radio):
        radio.hear([b"packet"], [])
        ready = select.select(clients, [], [], 0.2)[0]
        return [k for k, client in enumerate(clients) if client in ready and client.recv(64)]

    with closing(Radio()) as radio:
        assert radio.host == "127.0.0.1"
        with pytest.raises(InputError, match="cannot listen"):
            Radio(port=radio.port)
        now = time.monotonic()
        monkeypatch.setattr("hil.radio.time.monotonic", lambda: now)
        for client in clients:
            client.sendto(b"\x18" * 3000, (radio.host, radio.port))
        radio.before_cycle(cluster)
        assert listeners(radio) == list(range(2, len(clients)))
        now += 6
        assert listeners(radio) == []
    for client in clients:
        client.close()


def test_a_client_that_was_waiting_for_the_run_gets_its_first_packets(monkeypatch):
    cluster, now = Bench().cluster, time.monotonic()
    monkeypatch.setattr("hil.radio.time.monotonic", lambda: now)
    with closing(Radio()) as radio, udp_socket() as early, udp_socket() as late:
        radio.hear([b"first"], [])
        for client in (early, early, late):
            client.settimeout(10)
            now += 1
            client.sendto(b"\n", (radio.host, radio.port))
            radio.before_cycle(cluster)
        radio.hear([b"next"], [])
        assert [early.recv(64), early.recv(64), late.recv(64)] == [b"first", b"next", b"next"]
