"""Tiny models that exercise the workers. A model's config here is its function's argument."""

import os
import threading
import time
from unittest import mock

import numpy as np

import planner
from planner.cluster.ray.messages import pack
from planner.errors import Fault, InputError
from planner.models.frame import Model, ModelConfig


def as_model(run):
    return Model(ModelConfig, run, lambda config: "tiny")


def square(number):
    if number < 0:
        raise InputError(Fault(f"{number} is negative.", key=("numbers",)))
    return number * number


def squares(numbers, workers):
    return workers.map(square, numbers, "squares")


def random_seed(_):
    return np.random.get_state()[1].tolist()  # noqa: NPY002


def random_seeds(_, workers):
    """Of this worker and of another, since this one is taken until the task ends."""
    return random_seed(None), *workers.map(random_seed, [None], "seeds")


def alone(answer, _):
    return answer


def count_cancellations(answer, _):
    """Runs a model from inside a task, where Ray's client is within the test's reach."""
    from planner.cluster.ray import tasks

    with mock.patch("ray.cancel") as cancel:
        result = tasks.run_model(lambda *_: None, threading.Event(), pack((alone, answer)), shared=False)
    return result, cancel.call_count


def divide_by_zero(_, workers):
    return 1 / 0


def die_once(marker):
    if not marker.exists():
        marker.touch()
        os._exit(1)
    return marker.name


def survive(folder, workers):
    return [die_once(folder / "model"), *workers.map(die_once, [folder / "task"], "fragile")]


def linger(marker):
    marker.write_text(str(os.getpid()))
    time.sleep(3600)


def wait_for_ever(marker, workers):
    return workers.map(linger, [marker], "endless")


def plan(question, workers):
    return workers.plan(*question)


def where_is_the_code(_, workers):
    return planner.__file__


def hoard(_, workers):
    time.sleep(3600)
