"""Any error as a sentence for the user."""

from planner.errors import PlannerError


def explained(error: BaseException) -> str:
    if isinstance(error, PlannerError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The machine ran out of memory. Try a smaller problem, or a cluster with --address."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return (
        f"The program failed unexpectedly ({type(error).__name__}: {error}). "
        "Run it again as `planner --debug ...` to see where."
    )
