"""The start of a command; and Windows and macOS, as far as stand-ins on another system can show them."""

import gc
import os
import socket
import subprocess
import sys
from contextlib import closing
from multiprocessing.connection import Connection
from types import SimpleNamespace

import psutil
import pytest

from planner.cli.solving import ray_in_advance
from planner.cluster.ray import early_start
from planner.cluster.ray.client_process import Call, ClientProcess
from planner.errors import InputError
from planner.runs import lock
from planner.system import importing
from tests.cli.command_line import OPTIMUM, TWO_SECTORS, planner, result_of, succeeded

fcntl = pytest.importorskip("fcntl")


@pytest.fixture
def windows(monkeypatch, tmp_path_factory):
    def locking(descriptor, mode, _length):
        try:
            fcntl.flock(descriptor, mode)
        except BlockingIOError:
            raise PermissionError from None

    msvcrt = SimpleNamespace(locking=locking, LK_NBLCK=fcntl.LOCK_EX | fcntl.LOCK_NB, LK_UNLCK=fcntl.LOCK_UN)
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path_factory.mktemp("temporary")))
    for module in ("planner.system", "planner.runs.lock"):
        monkeypatch.setattr(f"{module}.sys", SimpleNamespace(platform="win32", modules=sys.modules))
    monkeypatch.delattr(socket, "send_fds")


def test_on_windows_the_default_runs_inline_and_says_so(windows, tmp_path):
    said = succeeded("run", TWO_SECTORS, "--out", tmp_path).out
    assert said.startswith("Ray is not used on Windows, so the engine is inline")
    assert "in this process" in said
    assert result_of(tmp_path)["objective"] == pytest.approx(OPTIMUM, rel=1e-4)


def test_on_windows_a_folder_has_one_writer_and_stays_empty(windows, tmp_path):
    with lock.hold(tmp_path):
        assert lock.is_running(tmp_path / ".." / tmp_path.name)
        assert not lock.is_running(tmp_path.parent)
        assert not any(tmp_path.iterdir())
        with pytest.raises(InputError, match="still going"), lock.hold(tmp_path):
            pass
    assert not lock.is_running(tmp_path)


@pytest.mark.slow
def test_a_passed_socket_stays_open_until_the_child_has_it(monkeypatch):
    """macOS drops it otherwise."""
    order, receive = [], Connection.recv_bytes

    class Watched(socket.socket):
        def close(self):
            order.append("closed")
            super().close()

    def watched_pair(pair=socket.socketpair):
        near, far = pair()
        return near, Watched(fileno=far.detach())

    with closing(ClientProcess(lambda _: dict(os.environ))) as client:
        monkeypatch.setattr(socket, "socketpair", watched_pair)
        monkeypatch.setattr(Connection, "recv_bytes", lambda end: (receive(end), order.append("heard"))[0])
        with pytest.raises(AttributeError, match="absent"):
            client.call(Call("messages", "absent"))
    assert order == ["heard", "closed", "heard"]


@pytest.mark.slow
def test_a_command_speaks_before_it_reads_and_leaves_no_process_if_the_input_is_bad(tmp_path, monkeypatch):
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    before = psutil.Process().children()
    reply = planner("run", tmp_path / "absent.yaml")
    assert (reply.status, reply.out) == (2, "Reading absent.yaml and loading Ray...\n")
    assert set(psutil.Process().children()) <= set(before)


@pytest.mark.parametrize(
    ("line", "address", "loads"),
    [
        ("run a.yaml --out inline", "", True),
        ("--debug sweep a.yaml --engine=ray", "", True),
        ("run a.yaml --address local", "127.0.0.1:6379", True),
        ("run a.yaml", "127.0.0.1:6379", False),
        ("run a.yaml --address=auto", "", False),
        ("run a.yaml --engine inline", "", False),
        ("run --method=whole a.yaml", "", False),
        ("run --help", "", False),
        ("inspect run", "", False),
        ("", "", False),
    ],
)
def test_ray_loads_in_advance_only_for_a_command_that_may_start_one(line, address, loads, monkeypatch):
    monkeypatch.setenv("RAY_ADDRESS", address)
    monkeypatch.setattr(early_start, "loading_ray", lambda: "loading")
    assert (ray_in_advance(line.split()) == "loading") == loads


@pytest.mark.slow
def test_nothing_heavy_is_imported_before_ray_begins_to_load():
    script = "import sys, planner.cli.main, planner.cluster.ray.early_start; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, text=True)
    assert {"numpy", "pydantic", "rich", "ray"}.isdisjoint(loaded.stdout.split())


def test_garbage_is_collected_again_after_imports_that_fail():
    frozen = gc.get_freeze_count()
    with pytest.raises(ImportError), importing():
        assert not gc.isenabled()
        raise ImportError
    assert gc.isenabled()
    assert gc.get_freeze_count() <= frozen
