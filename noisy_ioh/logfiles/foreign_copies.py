"""Copies among runs that carry no seed. docs/logs.md states the rule.

Equal runs alone prove nothing: independent runs that never improve look alike, and a deterministic
algorithm repeats even a long one. So whole folders are compared. A zip counts as a folder here.
"""

import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ..core.notes import Notes
from .model import Run, Scenario
from .sources import Source


@dataclass(eq=False)
class Found:
    """A scenario as it was found in a folder or zip."""

    scenario: Scenario
    source: Source
    index_file: str
    data_file: str
    digest: bytes  # of those two files, unless they are ours

    @cached_property
    def run_keys(self) -> list[bytes]:
        return [_run_key(self.scenario, run) for run in self.scenario.runs]


Folders = dict[Path, list[Found]]  # all that was read in each folder and below it


def foreign_copies(found: list[Found], notes: Notes) -> dict[Found, str]:
    """Map each scenario that is a copy to its original's name, and note other equal runs."""
    if all(it.scenario.ours for it in found):
        return {}
    if not any(it.source.is_export for it in found):  # which may pool our runs without seeds
        found = [it for it in found if not it.scenario.ours]
    copies: dict[Found, str] = {}
    files: dict[object, Found] = {}
    folders: Folders = defaultdict(list)
    for it in found:
        first = files.setdefault(((it.source.path / it.data_file).resolve(), it.digest), it)
        if first is not it:
            copies[it] = first.scenario.source
            continue
        for folder in (it.source.path.resolve() / it.index_file).parents:
            folders[folder].append(it)
    for packed, original in _own_zips(found, folders):
        if copies.keys().isdisjoint(folders[original]):
            copies |= dict.fromkeys(folders[packed], str(original))
    _add_equal_folders(folders, copies)
    _note_equal_runs([it for it in found if it not in copies], notes)
    return {it: original for it, original in copies.items() if not it.scenario.ours}


def _own_zips(found: list[Found], folders: Folders) -> Iterator[tuple[Path, Path]]:
    """Yield each zip with the folder that it was made of."""
    zips = {it.source.path.resolve(): it.source for it in found if it.source.is_zip}
    for path in filter(folders.__contains__, zips):
        packed, beside = folders[path], path.with_suffix("")
        if beside in folders and _holds(folders[beside], packed):
            yield path, beside
        elif zips[path].is_export and not beside.exists():
            sizes = {at: sum(len(it.scenario.runs) for it in own) for at, own in folders.items()}
            for folder, held in folders.items():
                if packed[0] not in held and sizes[folder] == sizes[path] and _holds(held, packed):
                    yield path, folder


def _holds(folder: list[Found], packed: list[Found]) -> bool:
    def contents(found: list[Found]) -> Counter[object]:
        attributes = {item for it in found for item in it.scenario.attributes.items()}
        return Counter([*attributes, *(key for it in found for key in it.run_keys)])

    return contents(packed) <= contents(folder)


def _add_equal_folders(folders: Folders, copies: dict[Found, str]) -> None:
    """Large folders come first, so that a copied tree goes as a whole."""
    first: dict[object, Path] = {}
    for folder in sorted(folders, key=lambda folder: -len(folders[folder])):
        foreign = [it for it in folders[folder] if not it.scenario.ours]
        if foreign and copies.keys().isdisjoint(foreign):
            original = first.setdefault(tuple(sorted(it.digest for it in foreign)), folder)
            if foreign[0] not in folders[original] and _has_different_runs(foreign):
                copies |= dict.fromkeys(foreign, str(original))


def _has_different_runs(folder: list[Found]) -> bool:
    """Only runs of one algorithm on one instance show that chance had a part."""
    first: dict[object, bytes] = {}
    return any(
        first.setdefault((it.scenario.id, run.instance), key) != key
        for it in folder
        for run, key in zip(it.scenario.runs, it.run_keys, strict=True)
    )


def _note_equal_runs(found: list[Found], notes: Notes) -> None:
    """Runs within one data file are no copies of each other, and ours have their seeds."""
    first: dict[bytes, Found] = {}
    for it in sorted(found, key=lambda it: not it.scenario.ours):
        for key in it.run_keys:
            if (other := first.setdefault(key, it)) is not it and not it.scenario.ours:
                notes.add(
                    "possible copies",
                    f"some runs may be copies: {other.scenario.source} and {it.scenario.source} "
                    "hold equal runs. Independent runs can be equal too, so all are counted; if "
                    "one is a copy, leave it out",
                )
                break


def _run_key(scenario: Scenario, run: Run) -> bytes:
    """The key is the same for a run and its export."""
    before_end = run.at < run.evaluations  # an export may have added a last row
    attributes = sorted((k, float(v)) for k, v in run.attributes.items() if not math.isnan(v))
    may_be_ours = {"run", "success"} <= run.attributes.keys()  # we do not read our best points
    ending = run.instance, run.evaluations, float(run.best_true), "" if may_be_ours else run.best_x
    digest = hashlib.sha256(repr([scenario.id, ending, attributes]).encode())
    digest.update(run.at[before_end].tobytes() + run.raw_y[before_end].tobytes())
    return digest.digest()
