"""Every private interface of Ray that we use, with its reason. They serve only to start a Ray of our own.

`scripts/check_ray.py` tries them on the ends of the range of versions that is allowed.
"""

import importlib
import os
import sys
import time
from pathlib import Path
from typing import Any

from ray._private import ray_constants, services
from ray._private.node import Node
from ray._private.parameter import RayParams
from ray._private.resource_isolation_config import ResourceIsolationConfig
from ray._private.utils import write_ray_address

from planner.cluster.ray import worker_stub
from planner.cluster.ray.isolation import LOOPBACK

# Its type stubs lack what is used here.
_raylet = importlib.import_module("ray._raylet")

FullNode = Node
"""A node as `ray start` makes it, with the dashboard and Ray Jobs."""
LEAN = {
    "enable_metrics_collection": False,
    "enable_timeline": False,
    "task_events_report_interval_ms": 0,
    # Ray would let every other program on the machine go before the sectors.
    "worker_niceness": 0,
    # One worker a CPU would start at once, whatever the problem needs.
    "enable_worker_prestart": False,
    "prestart_worker_first_driver": False,
    # A node often asks for its object store a moment too soon, and would then sleep for a second.
    "raylet_client_connect_timeout_milliseconds": 10,
    "raylet_client_num_connect_attempts": 1000,
    # The agents' input then closes when the node dies.
    "enable_pipe_based_agent_to_parent_health_check": True,
}
AGENT_PORTS = (
    _raylet.DASHBOARD_AGENT_LISTEN_PORT_NAME,
    _raylet.METRICS_AGENT_PORT_NAME,
    _raylet.METRICS_EXPORT_PORT_NAME,
    _raylet.RUNTIME_ENV_AGENT_PORT_NAME,
)
NO_PORT = -1
REGISTERING_SECONDS = 2.0


class BareNode(Node):  # type: ignore[misc]
    """A node without the dashboard's process, which is also the one that reports usage."""

    def start_api_server(self, **_: Any) -> None:
        pass


class EmbeddedNode(BareNode):
    """A node whose two agents, for metrics and for shipping code, only wait for its end.

    The real ones take a quarter of Ray's start, and outlive a killed node by minutes. Its workers come
    from the fork server, if this process has one.
    """

    def start_raylet(self, *arguments: Any, **options: Any) -> None:
        for name in AGENT_PORTS:
            _raylet.persist_port(self.get_session_dir_path(), self._node_id, name, NO_PORT)
        idle = [sys.executable, "-S", "-c", "import sys; sys.stdin.read()"]
        if worker_stub.SERVER_VARIABLE in os.environ:
            os.environ[worker_stub.PROGRAM_VARIABLE] = self._ray_params.worker_path
            self._ray_params.worker_path = worker_stub.__file__
        # Ray builds both agents' command lines by this function, and has no option to leave them out.
        usual = services._build_python_executable_command_memory_profileable
        services._build_python_executable_command_memory_profileable = lambda *_, **__: idle
        try:
            super().start_raylet(*arguments, **options)
        finally:
            services._build_python_executable_command_memory_profileable = usual
        # Ray soon looks for the node itself, and sleeps for a second each time that it is not there yet.
        deadline = time.monotonic() + REGISTERING_SECONDS
        while not self.get_gcs_client().get_all_node_info() and time.monotonic() < deadline:
            time.sleep(0.01)


def start_node(
    folder: Path,
    kind: type[Node],
    *,
    join: str | None = None,
    cpus: int | None = None,
    name: str | None = None,
) -> Node:
    """Start a head, or a worker of the head at `join`. Its processes end with the calling thread.

    `ray.init` and `ray start` cannot leave out the processes that a run does not need, so this uses the class
    behind both. The process must have `isolation.isolated_environment`.
    """
    if ray_constants.ENABLE_RAY_CLUSTER:
        raise RuntimeError("Ray was imported outside the isolated environment, and would listen publicly.")
    jobs = not issubclass(kind, BareNode)
    if not jobs:
        # Ray then takes itself for the plain install, whose agent starts in a third of the time.
        sys.modules["ray.dashboard.optional_deps"] = None  # type: ignore[assignment]
    head = join is None
    # Ray lets every user write in the folders that it is given, so they lie inside our private one.
    # Each node has its own, or a worker would unpack a job's files anew over those that the job is using.
    inner = folder / ("r" if head else str(os.getpid()))
    parameters = RayParams(
        gcs_address=join,
        node_ip_address=LOOPBACK,
        node_name=name,
        num_cpus=cpus,
        # Given, so that Ray does not look for accelerators: on a TPU machine it would ask the cloud.
        num_gpus=0,
        # A named node offers its name, so that a private sector can ask for it.
        resources={"TPU": 0, **({name: 1} if name else {})},
        temp_dir=str(inner),
        # Shorter than Ray's own paths.
        raylet_socket_name=str(inner / "raylet"),
        plasma_store_socket_name=str(inner / "store"),
        no_monitor=True,
        include_log_monitor=False,
        include_dashboard=jobs,
        dashboard_host=LOOPBACK,
        # The usual port, or the next that is free.
        dashboard_port=None,
        dashboard_agent_listen_port=0,
        resource_isolation_config=ResourceIsolationConfig(enable_resource_isolation=False),
        _system_config=None if join or jobs else dict(LEAN),
    )
    # A head that is not marked as one of `ray.init` sends a report even when usage statistics are off.
    return kind(parameters, head=head, shutdown_at_exit=False, ray_init_cluster=head)


def publish_address(node: Node) -> None:
    """As `ray start` does. Otherwise a job is sent to whichever Ray on this machine is found first."""
    write_ray_address(node.gcs_address, node.get_temp_dir_path())
