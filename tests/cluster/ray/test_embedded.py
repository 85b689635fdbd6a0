"""The Ray that a run starts for itself."""

import ipaddress
import math
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import psutil
import pytest

from planner.cluster import open_engine
from planner.cluster.inline.engine import InlineEngine
from planner.cluster.ray.fork_server import can_fork
from planner.cluster.ray.isolation import session_members
from planner.errors import InputError
from planner.results.outcome import Status
from planner.settings import Settings
from tests.centre.benders.problems import with_scenarios
from tests.centre.support import reference
from tests.cluster import models
from tests.cluster.problems import optimum, shared_resources, with_moody_sector
from tests.cluster.watching import SETTINGS, Witness, assert_sound_log, gone, wait_until

pytestmark = pytest.mark.ray
forks = pytest.mark.skipif(not can_fork(version("ray")), reason="Workers are not forked here.")

PROBLEM = shared_resources()
BEST = optimum(PROBLEM)


@pytest.fixture(scope="module", autouse=True)
def no_address():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("RAY_ADDRESS", raising=False)
        yield


@pytest.fixture(scope="module")
def engine():
    with open_engine(Settings()) as engine:
        yield engine


def run_model(engine, run, config, progress=lambda *_: None, stop=None):
    return engine.run_model(models.as_model(run), config, progress, stop or threading.Event())


@pytest.mark.parametrize(("method", "actors"), [(m, a) for m in SETTINGS for a in (1, "each")])
def test_the_log_is_the_same_as_inline(engine, method, actors):
    settings = SETTINGS[method].model_copy(update={"actors": actors, "max_rounds": 200})
    inline, remote = Witness(), Witness()
    expected = inline.run(InlineEngine(), PROBLEM, settings)
    outcome = remote.run(engine, PROBLEM, settings)
    assert len(remote.placements) == 1 + (1 if actors == 1 else len(PROBLEM.sectors))
    assert remote.numbers == inline.numbers
    assert (outcome.status, outcome.objective) == (expected.status, expected.objective)


def test_benders_survives_a_killed_actor_whose_scenarios_came_in_parcels(engine):
    problem = with_scenarios(3, count=150)
    witness = Witness(lambda witness: os.kill(witness.pid("Actor 1"), signal.SIGKILL), lambda _: True)
    settings = Settings(method="benders", gap=1e-9, actors=2)
    outcome = witness.run(engine, problem, settings)
    assert outcome.status is Status.CONVERGED
    assert outcome.objective == pytest.approx(reference(problem)[1])
    assert "A new actor takes over" in witness.messages("fault")[0]


def test_a_second_plan_takes_over_the_actors_of_the_first_and_nothing_else(engine):
    other, settings = shared_resources(seed=1), SETTINGS["accelerated"]
    first, second, inline = Witness(), Witness(), Witness()
    first.run(engine, PROBLEM, settings)
    second.run(engine, other, settings)
    inline.run(InlineEngine(), other, settings)
    assert {pid for _, pid, _ in first.placements} == {pid for _, pid, _ in second.placements}
    assert second.numbers == inline.numbers


@forks
def test_actors_are_forked_by_one_server_and_have_process_groups_of_their_own(engine):
    witness = Witness()
    witness.run(engine, PROBLEM, SETTINGS["accelerated"])
    actors = [psutil.Process(pid) for _, pid, _ in witness.placements]
    (server,) = {actor.parent() for actor in actors}
    assert "planner.cluster.ray.client_main" in server.cmdline()
    assert all(os.getpgid(actor.pid) == actor.pid for actor in actors)


@forks
@pytest.mark.long
def test_a_plan_goes_on_when_the_fork_server_is_killed():
    def kill_server(witness):
        psutil.Process(witness.pid("The centre")).parent().kill()

    def once_both_run(_):
        return len(witness.placements) == 2

    witness = Witness(kill_server, ready=once_both_run)
    settings = Settings(method="fictitious-play", gap=0, actors=1, max_rounds=10**6)
    with open_engine(settings) as engine, ThreadPoolExecutor(1) as pool:
        run = pool.submit(witness.run, engine, PROBLEM, settings)
        try:
            wait_until(lambda: run.done() or len(witness.placements) >= 4)
        finally:
            witness.stop.set()
        assert run.result().status is Status.INTERRUPTED
    assert "was lost" in witness.messages("fault")[0]
    assert_sound_log(witness, BEST)


def test_a_sector_that_hangs_once_is_replaced(engine, tmp_path):
    orders = tmp_path / "orders"
    witness = Witness(lambda _: orders.write_text("hang once"))
    settings = SETTINGS["accelerated"].model_copy(update={"sector_time_limit": 2})
    outcome = witness.run(engine, with_moody_sector(PROBLEM, orders), settings)
    assert outcome.status is Status.CONVERGED
    assert "gave no answer in 2 seconds" in witness.messages("fault")[0]
    assert_sound_log(witness, BEST)


@pytest.mark.parametrize(("order", "words"), [("die", "kept dying"), ("hang", "kept hanging")])
def test_a_hopeless_sector_ends_the_run_with_its_name_and_the_best_plan(engine, tmp_path, order, words):
    orders = tmp_path / "orders"
    witness = Witness(lambda _: orders.write_text(order), ready=lambda line: line.lower is not None)
    settings = Settings(method="fictitious-play", gap=0, actors=1, sector_time_limit=2)
    outcome = witness.run(engine, with_moody_sector(PROBLEM, orders), settings)
    assert outcome.status is Status.FAILED
    assert f'sector "sector 2" {words}' in outcome.reason
    assert witness.log.rounds[-1].lower - 1e-7 <= outcome.objective <= BEST + 1e-7 <= outcome.bound
    assert len(outcome.plans) == len(PROBLEM.sectors)
    assert_sound_log(witness, BEST)
    wait_until(lambda: all(gone(pid) for _, pid, _ in witness.placements))


@pytest.mark.long
def test_thirteen_models_and_a_plan_run_side_by_side_and_one_failure_loses_no_other(engine):
    settings = SETTINGS["accelerated"]
    with ThreadPoolExecutor(14) as pool:
        plan = pool.submit(Witness().run, engine, PROBLEM, settings)
        inner = pool.submit(run_model, engine, models.plan, (PROBLEM, settings))
        bad = pool.submit(run_model, engine, models.squares, [1, -2, -3])
        good = [pool.submit(run_model, engine, models.squares, range(size)) for size in range(11)]
    assert plan.result().objective == pytest.approx(BEST)
    assert inner.result().outcome.objective == plan.result().objective
    assert len(inner.result().log.rounds) == plan.result().rounds
    assert [run.result() for run in good] == [[n * n for n in range(size)] for size in range(11)]
    with pytest.raises(InputError) as caught:
        bad.result()
    assert str(caught.value) == "numbers: -2 is negative."


def test_workers_do_not_share_their_random_numbers(engine):
    own, others = run_model(engine, models.random_seeds, None)
    assert own != others


def test_progress_reaches_the_caller(engine):
    told = []
    run_model(engine, models.squares, range(20), lambda *news: told.append(news))
    assert told[-1] == ("squares", 20, 20)


def test_a_bug_in_a_model_arrives_as_itself_with_its_place(engine):
    with pytest.raises(ZeroDivisionError) as caught:
        run_model(engine, models.divide_by_zero, None)
    assert "divide_by_zero" in caught.value.__notes__[0]


def test_a_model_that_has_ended_is_not_cancelled(engine):
    assert run_model(engine, models.count_cancellations, 7) == (7, 0)


def test_killed_tasks_are_retried(engine, tmp_path):
    assert run_model(engine, models.survive, tmp_path) == ["model", "task"]


def test_a_stopped_model_leaves_no_task(engine, tmp_path):
    marker, stop = tmp_path / "pid", threading.Event()
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(run_model, engine, models.wait_for_ever, marker, stop=stop)
        try:
            pid = int(wait_until(lambda: marker.exists() and marker.read_text()))
        finally:
            stop.set()
    assert isinstance(run.exception(), KeyboardInterrupt)
    wait_until(lambda: gone(pid))


@pytest.mark.parametrize("victim", ["node", "client"])
@pytest.mark.long
def test_the_plan_outlives_ray_itself(victim):
    def end_ray(witness):
        session = os.getsid(witness.pid("The centre"))
        (raylet,) = (process for process in session_members(session) if process.name() == "raylet")
        (raylet if victim == "node" else psutil.Process(session)).kill()
        # The engine is held up here, so Ray's processes end unaided, as they must if it is killed too.
        if victim == "client" and sys.platform == "linux":
            wait_until(lambda: not session_members(session), seconds=30)

    def has_saved_both_bounds(_):
        return any(math.isfinite(state["upper"] - state["lower"]) for state in witness.states)

    witness = Witness(end_ray, ready=has_saved_both_bounds)
    settings = Settings(method="fictitious-play", gap=0, actors=1, max_rounds=10**6)
    with open_engine(settings) as engine:
        outcome = witness.run(engine, PROBLEM, settings)
    assert outcome.status is Status.FAILED
    assert outcome.rounds == len(witness.log.rounds) == int(witness.states[-1]["round"])
    assert outcome.objective <= BEST + 1e-7 <= outcome.bound


def test_a_stop_while_ray_starts_does_not_wait_for_it():
    def clients():
        return {
            child
            for child in psutil.Process().children()
            if "planner.cluster.ray.client_main" in child.cmdline()
        }

    witness, others = Witness(), clients()
    with open_engine(Settings()) as engine, ThreadPoolExecutor(1) as pool:
        run = pool.submit(witness.run, engine, PROBLEM, Settings())
        (client,) = wait_until(lambda: clients() - others)
        witness.stop.set()
        assert run.result().status is Status.INTERRUPTED
        assert not witness.placements
        assert not session_members(client.pid)


DRIVER = """
import os, signal, sys
from planner.cluster import open_engine
from tests.cluster.problems import shared_resources
from tests.cluster.watching import Settings, Witness

witness = Witness(lambda w: print(w.pid("The centre"), flush=True), lambda line: line.lower is not None)
for number in (signal.SIGINT, signal.SIGTERM):
    signal.signal(number, lambda *_: witness.stop.set())
before = dict(os.environ)
settings = Settings(method="fictitious-play", gap=0, max_rounds=10**6, actors=1)
with open_engine(settings) as engine:
    outcome = witness.run(engine, shared_resources(), settings)
print(outcome.status, len(outcome.plans), dict(os.environ) == before, "ray" in sys.modules)
"""


def addresses(processes):
    found = set()
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            for socket in process.net_connections("inet"):
                found |= {end.ip.removeprefix("::ffff:") for end in (socket.laddr, socket.raddr) if end}
    return found


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=lambda number: number.name)
def test_ray_stays_on_loopback_is_silent_and_leaves_nothing(number, configs, tmp_path):
    home, deep = tmp_path / "home", tmp_path / ("too deep for a socket " * 6)
    home.mkdir()
    deep.mkdir()
    with subprocess.Popen(
        [sys.executable, "-c", DRIVER],
        cwd=configs.parent,
        env={**os.environ, "HOME": str(home), "TMPDIR": str(deep)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    ) as driver:
        try:
            session = os.getsid(int(driver.stdout.readline()))
            folder = Path(psutil.Process(session).cwd())
            open_to_others = folder.stat().st_mode & 0o077
            ray = session_members(session)
            used = addresses(ray)
            commands = " ".join(" ".join(process.cmdline()) for process in ray)
        finally:
            # As a terminal does, to the whole group.
            os.killpg(driver.pid, number)
        said = driver.stdout.read()
    assert used
    assert not open_to_others
    assert all(ipaddress.ip_address(address).is_loopback for address in used)
    assert "dashboard.py" not in commands, "This process would ask the clouds' metadata services."
    if number == signal.SIGKILL:
        wait_until(lambda: not session_members(session))
    else:
        assert said == "interrupted 4 True False\n"
    assert not session_members(session)
    assert not folder.exists()
    assert not [*home.iterdir(), *deep.iterdir()]
