"""Pacing and packets, on the loopback interface. Nothing here depends on how promptly the machine runs."""

import json
import math
import os
import signal
import socket
import struct
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gridloop
from gridloop.cosim import Exchange, RunError, Settings, Timing, Variable, simulate_in_real_time
from gridloop.cosim.realtime.packets import Endpoint, Packets
from gridloop.errors import InputError

COMMAND = [sys.executable, "-c", "from gridloop.cli import main; main()", "realtime"]


def packet(sequence, *values, mark=b"GLP1"):
    """As the manual lays it out."""
    return mark + struct.pack(f">Id{len(values)}d", sequence, 0.0, *values)


def bound():
    end = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    end.bind(("127.0.0.1", 0))
    end.settimeout(60)
    return end


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(bound()).getsockname()[1] for _ in range(count)]


@pytest.fixture
def peer():
    with bound() as end:
        yield end


@pytest.fixture
def offer(peer):
    """Sends packets to an endpoint that wants a real up to 100 and a Boolean; gives what it takes."""
    (port,) = free_ports(1)
    wanted = [Variable("u", 0, "Float64", maximum=100), Variable("on", 1, "Boolean")]
    with closing(Endpoint(Exchange(listen=str(port)), wanted, 0)) as endpoint:

        def send(*packets):
            counts, newest = endpoint.packets, None
            total = counts.received + counts.late + counts.malformed + len(packets)
            for data in packets:
                peer.sendto(data, ("127.0.0.1", port))
            deadline = time.monotonic() + 30
            while counts.received + counts.late + counts.malformed < total and time.monotonic() < deadline:
                newest = endpoint.receive() or newest
            return newest

        send.endpoint = endpoint
        yield send


def test_the_newest_packet_counts_and_late_ones_are_dropped(offer):
    assert offer(packet(7, 1, 0), packet(10, 2, 1), packet(9, 3, 0), packet(10, 4, 0)) == [2, 1]
    assert offer.endpoint.packets == Packets(received=2, missing=2, late=2)


def test_the_sequence_may_wrap_and_start_again_after_a_silence(offer):
    assert offer(packet(2**32 - 1, 1, 0), packet(0, 2, 0), packet(1, 3, 0)) == [3, 0]
    offer.endpoint.forget_sequence()
    assert offer(packet(0, 4, 0)) == [4, 0]
    assert offer.endpoint.packets == Packets(received=4)


def test_a_malformed_packet_is_dropped_whole(offer):
    sizes = [b"", packet(1, 1), packet(2, 1, 0, 0), packet(3, 1, 0)[:-1]]
    values = [packet(4, math.nan, 0), packet(5, -math.inf, 0), packet(6, 101, 0), packet(7, 1, 0.5)]
    assert offer(*sizes, *values, packet(8, 1, 0, mark=b"GLP2")) is None
    assert offer(packet(0, 1, 1)) == [1, 1]
    assert offer.endpoint.packets == Packets(received=1, malformed=9)


def test_a_bare_port_is_on_loopback(offer):
    assert offer.endpoint._socket.getsockname()[0] == "127.0.0.1"


def test_a_packet_has_the_documented_layout_and_none_comes_early(system, part, peer):
    exchange = Exchange(("a.x", "a.steps"), peer=str(peer.getsockname()[1]), period=0.05)
    with ThreadPoolExecutor() as pool:
        began = time.perf_counter()
        run = pool.submit(simulate_in_real_time, system(part("a", u=2)), Settings(0.5, 0.01), exchange)
        for cycle in range(11):
            found = struct.unpack(">4sIddd", peer.recv(100))
            assert found == pytest.approx((b"GLP1", cycle, 0.05 * cycle, 0.1 * cycle, 5 * cycle))
            assert time.perf_counter() - began >= 0.05 * cycle
        trace, timing = run.result()
    assert (len(trace), len(timing.jitter), timing.packets.sent) == (51, 11, 11)


def test_a_value_acts_from_the_cycle_that_takes_it_and_is_held(system, part, peer):
    (port,) = free_ports(1)
    exchange = Exchange(("a.y",), ("a.u",), str(peer.getsockname()[1]), str(port), period=0.05, wait=0)
    with ThreadPoolExecutor() as pool:
        run = pool.submit(simulate_in_real_time, system(part("a", u=3)), Settings(2, 0.01), exchange)
        assert struct.unpack(">4sIdd", peer.recv(100))[3] == 3
        peer.sendto(packet(0, 4), ("127.0.0.1", port))
        while (answer := struct.unpack(">4sIdd", peer.recv(100)))[3] == 3:
            pass
        trace, timing = run.result()
    changed = trace.time[np.argmax(trace["a.y"] == 4)]
    assert changed == answer[2]
    assert_array_equal(trace["a.y"], np.where(trace.time < changed, 3, 4))
    assert timing.packets.received == 1 and timing.packets.stale_cycles > 0


def test_the_run_starts_from_the_first_packet_and_a_silence_ends_it(system, part, peer):
    (port,) = free_ports(1)
    exchange = Exchange(("b.y",), ("b.u",), str(peer.getsockname()[1]), str(port), max_silence=0.3)
    wired = system(part("a", offset=9), part("b"), "a.y > b.u")
    with ThreadPoolExecutor() as pool:
        run = pool.submit(simulate_in_real_time, wired, Settings(60, 0.01), exchange)
        peer.recv(100)
        peer.sendto(packet(0, 5), ("127.0.0.1", port))
        with pytest.raises(RunError, match=r"no good packet has come .* max_silence is 0\.3 s") as failure:
            run.result()
    assert set(failure.value.trace["b.y"]) == {5}
    assert failure.value.time <= 0.3


def test_a_peer_that_never_comes_is_named(system, part):
    (port,) = free_ports(1)
    with pytest.raises(RunError, match=rf"no good packet came to {port} within 0\.05 s"):
        exchange = Exchange(receive=("a.u",), listen=str(port), wait=0.05)
        simulate_in_real_time(system(part("a")), Settings(1, 0.01), exchange)


def test_a_period_too_short_to_keep_gives_overruns_but_the_same_signals(system, part, run):
    trace, timing = simulate_in_real_time(system(part("a", u=1)), Settings(1e-5, 1e-7), Exchange())
    assert_array_equal(trace["a.x"], run(part("a", u=1), stop=1e-5, step=1e-7)["a.x"])
    assert timing.overruns == 101
    assert trace.notices == ("101 of 101 cycles overran the period of 1e-07 s.",)


def test_a_cycle_overruns_when_lateness_and_work_exceed_the_period():
    jitter, work = np.array([[0, 6, 6, 0], [6, 0, 6, 11]]) * 1e-3
    assert Timing(0.01, [], [], Packets(), jitter, work, 0 * work).overruns == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"send": ("a.y",)}, "give --peer"),
        ({"receive": ("a.u",)}, "give --listen"),
        ({"send": ("a.yy",), "peer": "1"}, 'send: component "a" has no variable "yy"'),
        ({"receive": ("a.y",), "listen": "1"}, '"a.y" is an output, not an input'),
        ({"receive": ("a.u", "a.u"), "listen": "1"}, "named twice"),
        ({"receive": ("a.vector_in[1]",), "listen": "1"}, "is driven as a whole"),
        ({"send": ("a.String_out",), "peer": "1"}, "packets hold only numbers"),
        ({"send": ("a.y",) * 181, "peer": "1"}, "180 values at most"),
        ({"send": ("a.y",), "peer": "70000"}, "a port from 1 to 65535"),
        ({"period": 0.015}, "whole multiple of the step"),
        ({"period": math.nan}, "whole multiple of the step"),
        ({"wait": -1}, "wait must be zero or positive"),
    ],
)
def test_faults_in_an_exchange(system, part, options, message):
    wired = system(part("a", {"fmi": 3, "echoes": True}), ("a.vector_in", [(0, 1)]))
    with pytest.raises(InputError, match=message):
        simulate_in_real_time(wired, Settings(1, 0.01), Exchange(**options))


def test_a_port_in_use_is_bad_input(system, part, peer):
    exchange = Exchange(receive=("a.u",), listen=str(peer.getsockname()[1]))
    with pytest.raises(InputError, match=r"listen: 127\.0\.0\.1:\d+ cannot be opened"):
        simulate_in_real_time(system(part("a")), Settings(1, 0.01), exchange)


def write_study(path, fmu, stop, parameters):
    text = f"format = 1\n[simulation]\nstop = {stop}\nstep = 0.01\n[components.a]\nfmu = '{fmu}'\n"
    path.write_text(f"{text}parameters = {{ {parameters} }}\n", encoding="utf-8")
    return path


def test_a_controller_in_one_process_steers_a_plant_in_another(part_fmu, tmp_path):
    """The plant is der(x) = u - 2x and the controller u = 3 - x, so x settles at 1 whatever the delay."""
    one, other = map(str, free_ports(2))
    control = write_study(tmp_path / "control.toml", part_fmu(), 3, "gain = -1, offset = 3")
    plant = write_study(tmp_path / "plant.toml", part_fmu(), 3, "leak = 2")
    options = ["--send", "a.y", "--receive", "a.u", "--listen", one, "--peer", other, "--wait", "120"]
    with subprocess.Popen([*COMMAND, control, *options], cwd=tmp_path, stdout=subprocess.PIPE) as controller:
        paced = gridloop.realtime(
            plant, tmp_path / "plant", send="a.x", receive="a.u", listen=other, peer=one, wait=120
        )
        assert b"301 cycles of 10 ms" in controller.communicate(timeout=120)[0]
    assert controller.returncode == 0
    x = paced.result.signals["a.x"]
    assert_allclose(x.iloc[-1], 1, atol=0.05)
    answers = pd.read_parquet(tmp_path / "results/control/realtime/signals.parquet")["a.y"]
    assert np.isin(answers, 3 - x).all()
    summary = json.loads((tmp_path / "plant/timing.json").read_text(encoding="utf-8"))
    assert (summary["cycles"], summary["packets"]["malformed"], summary["receive"]) == (301, 0, ["a.u"])
    assert 0 <= summary["jitter"]["median"] <= summary["jitter"]["max"]
    report = (tmp_path / "plant/report.html").read_text(encoding="utf-8")
    assert "Overruns" in report and "Jitter" in report


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_ctrl_c_keeps_the_session(part_fmu, tmp_path, peer):
    study = write_study(tmp_path / "study.toml", part_fmu(), 3600, "u = 1")
    options = ["--send", "a.x", "--peer", str(peer.getsockname()[1]), "--out", "session"]
    with subprocess.Popen([*COMMAND, study, *options], cwd=tmp_path, stderr=subprocess.PIPE) as process:
        for _ in range(20):
            peer.recv(100)
        os.kill(process.pid, signal.SIGINT)
        assert b"the run was interrupted" in process.communicate(timeout=120)[1]
    signals = pd.read_parquet(tmp_path / "session/signals.parquet")
    assert len(signals) >= 20
    assert_allclose(signals["a.x"], signals["time"], atol=1e-9)
    assert (tmp_path / "session/report.html").exists()
