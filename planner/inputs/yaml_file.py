"""A YAML config with its includes and overrides, which knows the file and line of every value."""

import copy
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from planner.errors import Fault, InputError, Key, StorageError, suggestion
from planner.inputs.frames import frame_value, is_pandas, series_values
from planner.inputs.overrides import Addition, Override
from planner.inputs.wording import faults_of, keys_at, shown
from planner.inputs.yaml_includes import TABLE_SUFFIXES, YAML_SUFFIXES, Loader, missing_file, tidy
from planner.inputs.yaml_parsing import MAX_DEPTH, ParsingNotes, Place, placed
from planner.inputs.yaml_writing import dump_yaml

Config = TypeVar("Config", bound=BaseModel)

MAX_FAULTS = 200
"""One slip can repeat itself in thousands of rows."""


@dataclass(frozen=True)
class Document:
    """Paths in `data` are relative to the folder of `path`. Keys are always text."""

    path: Path
    data: dict[str, Any]
    _place: Place
    _findings: ParsingNotes
    _yaml_files: tuple[Path, ...]
    _additions: tuple[Addition, ...] = ()
    _tables: dict[Key, Path] = field(default_factory=dict)

    @property
    def files(self) -> tuple[Path, ...]:
        """Every file that has been read for this document."""
        return (*self._yaml_files, *dict.fromkeys(self._tables.values()))

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings for the user: one stands for all of its kind."""
        return tuple(self._findings.notes[:1])

    def table_path(self, key: Key, reference: str) -> Path:
        """The file that the value at `key` refers to. `save` will take it along."""
        path = self.path.parent / reference
        if not os.path.isfile(path):
            raise InputError(Fault(*missing_file(path), key=key))
        self._tables[key] = path
        return path

    def split(self, key: str) -> tuple["Document", "Document"]:
        """For a key whose mapping another reader checks: this document, and the mapping as one of its own."""
        inner = [addition for addition in self._additions if addition.key[0] == key and addition.key[1:]]
        outer = tuple(addition for addition in self._additions if addition not in inner)
        section = Document(
            self.path,
            self.data[key] if isinstance(self.data[key], dict) else {},
            (self._place.entries or {})[key],
            ParsingNotes(unreadable=[path[1:] for path in self._findings.unreadable if path[:1] == (key,)]),
            (),
            tuple(replace(addition, key=addition.key[1:]) for addition in inner),
        )
        return replace(self, _additions=outer), section

    def changed(self, changes: Iterable[tuple[str, Key]], without: Sequence[str]) -> "Document":
        """A copy without some keys, and with PATH=VALUE changes that are written at keys of this one."""
        data = _copied({key: value for key, value in self.data.items() if key not in without})
        place, loader, additions = _copied(self._place), Loader(self.path.parent), []
        for text, key in changes:
            where = self.locate(Fault("", key=key))
            override = Override(text, loader, str(where).removesuffix(":"))
            override.apply(data, place)
            additions += override.additions
        return Document(self.path, data, place, loader.findings, (), tuple(additions))

    def overridden(self, overrides: Sequence[str]) -> "Document":
        """A copy with further PATH=VALUE overrides."""
        loader = Loader(self.path.parent)
        loader.findings, loader.files = copy.deepcopy(self._findings), dict.fromkeys(self._yaml_files)
        later = _overridden(self.path, _copied(self.data), _copied(self._place), loader, overrides)
        return replace(later, _additions=(*self._additions, *later._additions))

    def locate(self, fault: Fault) -> Fault:
        """Give a fault the file and line of its key, or of the nearest value that holds it."""
        if fault.file is not None:
            return fault
        place = self._place
        for part in fault.key:
            entries = place.entries or {}
            if (entry := entries.get(part) or entries.get(str(part))) is None:
                break
            place = entry
        if not place.file:
            return fault
        return replace(fault, file=place.file, line=place.line if fault.key else None)

    def error(self, faults: Iterable[Fault]) -> InputError:
        """The faults, located and in the order of their lines."""
        located = list(dict.fromkeys(map(self.locate, faults)))
        files = list(dict.fromkeys([str(self.path), *(fault.file for fault in located)]))
        located.sort(key=lambda fault: (files.index(fault.file), fault.line or 0))
        if len(located) > MAX_FAULTS:
            located[MAX_FAULTS:] = [Fault(f"There are {len(located) - MAX_FAULTS:,} more faults.")]
        return InputError(*located)

    def validate(self, config: type[Config], context: Any = None) -> Config:
        """The checked config. The error holds its faults, and those met while reading."""
        checked, faults = self.check(config, context)
        if checked is None or faults:
            raise self.error(faults)
        return checked

    def check(self, config: type[Config], context: Any = None) -> tuple[Config | None, list[Fault]]:
        """Like `validate`, for a caller that has faults of its own to add."""
        checked, found = None, []
        try:
            checked = config.model_validate(self.data, context=context)
        except ValidationError as error:
            found = faults_of(error, config, self.data)
        except InputError as error:
            found = list(error.faults)
        strays = dict(self._stray_additions(config))
        settled = [*self._findings.unreadable, *strays]
        found = [fault for fault in found if not any(fault.key[: len(key)] == key for key in settled)]
        return checked, [*self._findings.faults, *strays.values(), *found]

    def _stray_additions(self, config: type[BaseModel]) -> Iterator[tuple[Key, Fault]]:
        """Overrides may add a setting, but a new name is more likely a misspelt one."""
        last: Key | None = None
        for addition in self._additions:
            key = addition.key
            settings = keys_at(config, key[:-1])
            if key[-1] not in settings and (last is None or key[: len(last)] != last):
                last = key
                holder = ".".join(map(str, key[:-1])) or "the config"
                cause = f'There is no "{key[-1]}" in {holder}.'
                if settings and set(addition.siblings) <= set(settings):
                    remedy = suggestion(str(key[-1]), settings)
                else:
                    remedy = (
                        f"{suggestion(str(key[-1]), addition.siblings)} To add it, begin the path with +."
                    )
                yield key, Fault(cause, remedy, addition.source)

    def save(self, folder: Path, also: Iterable[Path] = ()) -> Path:
        """Write one YAML file with includes and overrides worked in, and copies of its tables.

        `also` lists the tables that were opened by others. Returns the file, which needs nothing outside
        `folder`.
        """
        data = _copied(self.data)
        name = self.path.name if self.path.suffix in YAML_SUFFIXES else f"{self.path.name}.yaml"
        tables = {**dict(self._references(data, (), {path.resolve() for path in also})), **self._tables}
        copies: dict[Path, str] = {}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for key, table in tables.items():
                if table not in copies:
                    taken = (folder / table.name).exists() or table.name == name
                    copies[table] = f"{len(copies)}-{table.name}" if taken else table.name
                    shutil.copyfile(table, folder / copies[table])
                holder: Any = data
                for part in key[:-1]:
                    holder = holder[part]
                holder[key[-1]] = copies[table]
            with (folder / name).open("x", encoding="utf-8") as stream:
                stream.write(dump_yaml(data))
        except OSError as error:
            raise StorageError(f'The input could not be saved in "{folder}": {error.strerror}.') from error
        return folder / name

    def _references(self, value: Any, key: Key, opened: set[Path]) -> Iterator[tuple[Key, Path]]:
        if opened and isinstance(value, dict | list):
            for name, entry in value.items() if isinstance(value, dict) else enumerate(value):
                yield from self._references(entry, (*key, name), opened)
        elif isinstance(value, str) and key != ("name",) and "\0" not in value:
            might_be_path = value.lower().endswith(TABLE_SUFFIXES) or len(value) < 200
            if might_be_path and (path := (self.path.parent / value).resolve()) in opened:
                yield key, path


def _copied(value: Any) -> Any:
    """Of a document's data or places. It is several times faster than `copy.deepcopy`."""
    if isinstance(value, Place):
        return value if value.entries is None else value._replace(entries=_copied(value.entries))
    if isinstance(value, dict):
        return {name: _copied(entry) for name, entry in value.items()}
    return [_copied(entry) for entry in value] if isinstance(value, list) else value


def read_yaml(path: Path | str, overrides: Sequence[str] = ()) -> Document:
    """Read a config and apply `PATH=VALUE` overrides.

    A file that cannot be parsed raises InputError. Lesser faults wait for `Document.validate`, so that the
    user gets them all together.
    """
    path = Path(path)
    loader = Loader(path.parent)
    data, place = loader.load(path)
    if not isinstance(data, dict):
        remedy = 'Write keys and values, such as "periods: [1966, 1967]". "planner init" writes an example.'
        fault = Fault(f"The file is {shown(data)}, not a config.", remedy, str(path))
        raise InputError(*loader.findings.faults or [fault])
    return _overridden(path, data, place, loader, overrides)


def read_mapping(data: Mapping[Any, Any], overrides: Sequence[str] = ()) -> Document:
    """A config written in Python. Its paths start from the working directory, and its faults name keys."""
    loader = Loader(Path.cwd())
    plain = plain_values(data, data)
    plain, place = loader.expand(plain, placed(plain, ""), (), loader.folder)
    return _overridden(loader.folder / "config.yaml", plain, place, loader, overrides)


def plain_values(value: Any, config: Mapping[Any, Any], name: str = "", depth: int = 0) -> Any:
    """A copy made of the values that YAML has. `value` stands under `name` in `config`."""
    if depth > MAX_DEPTH:
        raise InputError(Fault(f"Values are nested over {MAX_DEPTH} deep.", "Does the config hold itself?"))
    if is_pandas(value, "DataFrame"):
        value = frame_value(value, name)
    elif is_pandas(value, "Series"):
        value = series_values(value, config)
    if isinstance(value, Mapping):
        return {
            tidy(str(key)): plain_values(entry, config, str(key), depth + 1) for key, entry in value.items()
        }
    if isinstance(value, list | tuple | range):
        return [plain_values(entry, config, name, depth + 1) for entry in value]
    if isinstance(value, str | os.PathLike):
        return tidy(value) if isinstance(value, str) else os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _overridden(
    path: Path, data: dict[str, Any], place: Place, loader: Loader, overrides: Sequence[str]
) -> Document:
    additions: list[Addition] = []
    for text in overrides:
        try:
            override = Override(text, loader)
            override.apply(data, place)
            additions += override.additions
        except InputError as error:
            loader.findings.faults += error.faults
    return Document(path, data, place, loader.findings, tuple(loader.files), tuple(additions))
