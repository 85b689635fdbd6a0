"""Solves an LP's relaxation with GCG. It runs in GCG's own environment.

Usage: gcg_peer.py MODEL DEC GAP
"""

import json
import sys
import time

from pygcgopt import Model


def solve(model_path: str, dec_path: str, gap: float) -> dict:
    model = Model()
    model.hideOutput()
    model.readProblem(model_path)
    for variable in model.getVars():
        model.chgVarType(variable, "C")
    model.readProblem(dec_path)
    # Otherwise GCG solves the whole LP first, and is then done.
    model.setParam("lp/solvefreq", -1)
    model.setParam("limits/gap", gap)
    # SCIP's own checks of the master's solutions reject sound ones with large costs, and GCG then aborts.
    for check in ("checkdualfeas", "checkprimfeas", "checkstability"):
        for problem in (model, model.getMasterProb()):
            problem.setParam(f"lp/{check}", False)
    print("solving", flush=True)
    began = time.perf_counter()
    model.optimize()
    return {
        "seconds": time.perf_counter() - began,
        "finished": model.getStatus() in ("optimal", "gaplimit"),
        "objective": model.getPrimalbound(),
    }


if __name__ == "__main__":
    print("\n" + json.dumps(solve(sys.argv[1], sys.argv[2], float(sys.argv[3]))), flush=True)
