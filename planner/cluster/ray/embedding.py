"""Starts a one-node cluster inside the client process."""

import threading
from pathlib import Path

from planner.cluster.ray.connecting import connect
from planner.cluster.ray.private import EmbeddedNode, start_node
from planner.errors import ClusterError


def embed(_listener: None, _stop: threading.Event, folder: Path) -> None:
    """Its workers inherit our import path, so no code need be sent."""
    try:
        connect(start_node(folder, EmbeddedNode).gcs_address)
    except Exception as error:
        raise ClusterError(
            f"Ray could not be started: {error} Use --engine inline to run without Ray."
        ) from None
