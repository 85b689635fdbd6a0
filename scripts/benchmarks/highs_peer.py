"""Solves a whole LP with HiGHS. It needs only highspy and NumPy, so that it runs in HiPO's environment too.

Usage: highs_peer.py ARRAYS.npz SOLVER GAP
"""

import json
import os
import sys
import time

import highspy
import numpy as np


def solve(path: str, solver: str, gap: float) -> dict:
    highs, lp = highspy.Highs(), dict(np.load(path))
    options = {"output_flag": False, "solver": solver, "threads": os.cpu_count()}
    if solver == "pdlp":
        options["kkt_tolerance"] = gap
    if solver == "rough-ipx":
        # We are asked for no vertex and no finer gap, so this peer is not either.
        options |= {"solver": "ipx", "run_crossover": "off", "ipm_optimality_tolerance": gap}
    for name, value in options.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            sys.exit(f"HiGHS refuses {name} = {value}")
    columns, rows = len(lp["value"]), len(lp["row_lower"])
    highs.passModel(
        columns, rows, len(lp["data"]), int(highspy.MatrixFormat.kRowwise), -int(lp["sign"]),
        float(lp["offset"]), lp["value"], lp["lower"], lp["upper"], lp["row_lower"], lp["row_upper"],
        lp["indptr"], lp["indices"], lp["data"], np.zeros(columns, dtype=np.int32),
    )  # fmt: skip
    del lp
    print("solving", flush=True)
    began = time.perf_counter()
    highs.run()
    seconds, info = time.perf_counter() - began, highs.getInfo()
    return {
        "seconds": seconds,
        "finished": highs.getSolution().value_valid,
        "objective": info.objective_function_value,
        "violation": info.max_primal_infeasibility,
    }


if __name__ == "__main__":
    print("\n" + json.dumps(solve(sys.argv[1], sys.argv[2], float(sys.argv[3]))), flush=True)
