"""Synthetic economies of any size, which always have a feasible plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from planner.errors import Fault, InputError, StorageError
from planner.inputs.economy.values import MAX_PERIODS
from planner.inputs.yaml_writing import dump_yaml
from sectors.lp import Floats

MAX_SECTORS = 2000
MAX_CELLS_A_SECTOR = 10_000_000
MAX_PLANTS_IN_YAML = 20

SHARE_OF_PRODUCTS_USED = 0.4
PLANTS_FOR_EACH_PROJECT = 5
LEAST_PROJECTS = 4
BUILDING_SUPPLIERS = 3
BASE_LOAD = 0.7
"""The plan that proves feasibility works off this share of each deposit, evenly over the periods."""
NEW_PLANT_MARGIN = 0.35
"""About what a unit of new capacity earns in a year. Building costs straddle it, so some projects pay."""
GROWTH = 0.02
"""Of final demand, from one period to the next."""


@dataclass(frozen=True)
class _Techniques:
    """A row for each plant or project. `inputs` has a column for each product and then one for labour."""

    size: Floats
    inputs: Floats
    import_cost: Floats


@dataclass(frozen=True)
class _Sector:
    plants: _Techniques
    deposit: Floats
    projects: _Techniques
    build: Floats
    build_import_cost: Floats
    world_prices: Floats


def economy_data(sectors: int, periods: int, plants: int, seed: int) -> dict[str, Any]:
    """The whole economy as one config."""
    generator = _Generator(sectors, periods, plants, seed)
    return generator.economy(
        {name: generator.sector_data(number) for number, name in enumerate(generator.names)}
    )


def write_economy(sectors: int, periods: int, plants: int, seed: int, out: Path | str) -> Path:
    """Write `out`/economy.yaml and a file a sector, with long lists in tables. No file is overwritten."""
    out = Path(out)
    generator = _Generator(sectors, periods, plants, seed)
    if taken := [path for name in ("economy.yaml", "sectors") if (path := out / name).exists()]:
        raise InputError(Fault("This exists already.", "Choose another folder.", str(taken[0])))
    try:
        (out / "sectors").mkdir(parents=True)
        for name, text in generator.files():
            (out / name).write_text(text, encoding="utf-8")
    except OSError as error:
        raise StorageError(f'The economy could not be written to "{out}": {error.strerror}.') from error
    return out / "economy.yaml"


def _check_shape(sectors: int, periods: int, plants: int, seed: int) -> None:
    most_plants = MAX_CELLS_A_SECTOR // (max(sectors, 0) + 10)
    ranges = {
        "sectors": (sectors, MAX_SECTORS),
        "periods": (periods, MAX_PERIODS),
        "plants": (plants, most_plants),
    }
    faults = [
        Fault(f"An economy cannot have {count:,} {what}.", f"Give 1 to {most:,}.")
        for what, (count, most) in ranges.items()
        if not 1 <= count <= most
    ]
    if seed < 0:
        faults.append(Fault(f"The seed is {seed}.", "Give 0 or more."))
    if faults:
        raise InputError(*faults)


class _Generator:
    """Each sector is drawn from a stream of its own, anew when needed, so that memory holds only one."""

    def __init__(self, sectors: int, periods: int, plants: int, seed: int) -> None:
        _check_shape(sectors, periods, plants, seed)
        self._periods, self._plants, self._seed = periods, plants, seed
        self.names = [f"s{number:0{len(str(sectors))}}" for number in range(1, sectors + 1)]
        self._goods = [*self.names, "labour"]
        self._starts = list(range(1, max(periods, 2)))
        self._ramp = [1] if periods == 1 else [0, 1] if periods == 2 else [0, 0.6, 1]
        self._output, self._use = np.zeros(sectors), np.zeros(sectors + 1)
        for number, sector in enumerate(map(self._draw, range(sectors))):
            levels = BASE_LOAD * sector.deposit / periods
            self._output[number] = levels.sum()
            self._use += levels @ sector.plants.inputs
        self._net_output = self._output - self._use[:-1]
        self._last_demand = np.maximum(self._net_output, 0.15 * self._output)

    def _draw(self, number: int) -> _Sector:
        rng = np.random.default_rng([self._seed, number])
        count = max(LEAST_PROJECTS, self._plants // PLANTS_FOR_EACH_PROJECT)
        plants = self._techniques(rng, self._plants, materials=(0.3, 0.5), labour=(0.15, 0.45))
        projects = self._techniques(rng, count, materials=(0.28, 0.42), labour=(0.1, 0.22))
        scale = self._plants / count / PLANTS_FOR_EACH_PROJECT
        years_of_output = sum(self._ramp) + self._periods - len(self._ramp)
        cost = NEW_PLANT_MARGIN * years_of_output * rng.permutation(np.linspace(0.3, 1.3, count))
        suppliers = min(BUILDING_SUPPLIERS, len(self.names))
        shares = np.zeros((count, len(self._goods)))
        shares[:, :suppliers], shares[:, -1] = 0.75 * rng.dirichlet(np.full(suppliers, 4.0), count), 0.15
        shares[:, :-1] = np.roll(shares[:, :-1], rng.integers(len(self.names)), axis=1)
        return _Sector(
            plants=plants,
            deposit=np.round(plants.size * self._periods * rng.uniform(0.55, 0.9, self._plants), 2),
            projects=_Techniques(np.round(projects.size * scale, 2), projects.inputs, projects.import_cost),
            build=np.round(shares * cost[:, None], 4),
            build_import_cost=np.round(0.1 * cost, 4),
            world_prices=rng.uniform(0.9, 1.1) * np.exp(rng.normal(0, 0.03, self._periods)),
        )

    def _techniques(
        self,
        rng: np.random.Generator,
        count: int,
        materials: tuple[float, float],
        labour: tuple[float, float],
    ) -> _Techniques:
        products = len(self.names)
        used = np.arange(products) < max(1, round(SHARE_OF_PRODUCTS_USED * products))
        amounts = rng.permuted(np.tile(used, (count, 1)), axis=1) * rng.uniform(0.2, 1, (count, products))
        amounts *= (rng.uniform(*materials, count) / amounts.sum(axis=1))[:, None]
        inputs: Floats = np.column_stack([amounts, rng.uniform(*labour, count)])
        return _Techniques(
            size=np.round(rng.uniform(5, 15, count), 2),
            inputs=np.round(inputs, 3 + len(str(products - 1))),
            import_cost=np.round(rng.uniform(0.01, 0.06, count), 4),
        )

    def economy(self, sectors: dict[str, Any]) -> dict[str, Any]:
        # Early periods ask for less than the base plan gives, and never for less than half.
        rise = np.maximum((1 + GROWTH) ** np.arange(1.0 - self._periods, 1), 0.5)
        demand = np.floor(100 * np.outer(self._last_demand, rise)) / 100
        labour = np.ceil(100 * self._use[-1] * np.linspace(1.02, 1.06, self._periods)) / 100
        return {
            "name": f"Synthetic {len(self.names)} x {self._periods} x {self._plants}, seed {self._seed}",
            "periods": self._periods,
            "resources": {"labour": labour},
            "final_demand": dict(zip(self.names, demand, strict=True)),
            "sectors": sectors,
        }

    def sector_data(self, number: int) -> dict[str, Any]:
        sector = self._draw(number)
        plants = {
            f"plant {row + 1}": {
                "capacity": size,
                "deposit": sector.deposit[row],
                **self._uses(sector.plants, row),
            }
            for row, size in enumerate(sector.plants.size)
        }
        investments = {
            f"project {row + 1}": {
                "limit": size,
                "starts": self._starts,
                "output": self._ramp,
                "build": self._by_good(sector.build[row]),
                "build_import_cost": sector.build_import_cost[row],
                **self._uses(sector.projects, row),
            }
            for row, size in enumerate(sector.projects.size)
        }
        return {"plants": plants, "investments": investments, **self._trade(number, sector)}

    def _uses(self, techniques: _Techniques, row: int) -> dict[str, Any]:
        return {"inputs": self._by_good(techniques.inputs[row]), "import_cost": techniques.import_cost[row]}

    def _by_good(self, amounts: Floats) -> dict[str, float]:
        return {self._goods[good]: amounts[good] for good in np.flatnonzero(amounts)}

    def _trade(self, number: int, sector: _Sector) -> dict[str, Any]:
        """The last export tier takes all that can be made, so no product is worthless."""

        def tier(markup: float, limit: float) -> dict[str, Any]:
            return {"price": np.round(markup * sector.world_prices, 3), "limit": np.ceil(100 * limit) / 100}

        output, most = self._output[number], sector.plants.size.sum() + sector.projects.size.sum()
        shortfall = self._last_demand[number] - self._net_output[number]
        return {
            "exports": {
                "near": tier(1, 0.06 * output),
                "far": tier(0.88, 0.1 * output),
                "spot": tier(0.7, most),
            },
            "imports": {"near": tier(1.15, 0.06 * output), "far": tier(1.4, 0.25 * output + shortfall)},
        }

    def files(self) -> Iterator[tuple[str, str]]:
        """Each file's path and text."""
        for number, name in enumerate(self.names):
            if self._plants <= MAX_PLANTS_IN_YAML:
                data = self.sector_data(number)
            else:
                sector = self._draw(number)
                tables = {"plants": self._plant_table(sector), "investments": self._project_table(sector)}
                yield from ((f"sectors/{name}-{kind}.csv", text) for kind, text in tables.items())
                data = {**{kind: f"{name}-{kind}.csv" for kind in tables}, **self._trade(number, sector)}
            yield f"sectors/{name}.yaml", dump_yaml(data)
        yield "economy.yaml", dump_yaml(self.economy({name: f"sectors/{name}.yaml" for name in self.names}))

    def _input_columns(self, techniques: _Techniques) -> dict[str, Floats]:
        return {
            "import_cost": techniques.import_cost,
            **dict(zip(self._goods, techniques.inputs.T, strict=True)),
        }

    def _plant_table(self, sector: _Sector) -> str:
        columns = {
            "capacity": sector.plants.size,
            "deposit": sector.deposit,
            **self._input_columns(sector.plants),
        }
        return _csv("plant", "plant {}", columns)

    def _project_table(self, sector: _Sector) -> str:
        columns = {
            "limit": sector.projects.size,
            **{
                f"build {good}": use
                for good, use in zip(self._goods, sector.build.T, strict=True)
                if use.any()
            },
            "build_import_cost": sector.build_import_cost,
            **self._input_columns(sector.projects),
        }
        ramp = {f"output year {year}": share for year, share in enumerate(self._ramp, 1)}
        common = {"starts": " ".join(map(str, self._starts)), **ramp}
        return _csv(
            ",".join(["investment", *common]), ",".join(["project {}", *map(str, common.values())]), columns
        )


def _csv(first_headings: str, first_cells: str, columns: dict[str, Floats]) -> str:
    """`first_cells` is the same in each row but for its number. Zeros are left empty."""
    lines = [",".join([first_headings, *columns])]
    for number, row in enumerate(np.column_stack(list(columns.values())).tolist(), 1):
        lines.append(",".join([first_cells.format(number), *[repr(cell) if cell else "" for cell in row]]))
    return "\n".join(lines) + "\n"
