"""Copies among runs that carry no seed. docs/logs.md states the rules.

Equal content alone proves nothing: independent runs that never improve look alike. So whole folders
are compared, and equal ones are copies only with further evidence.
"""

import hashlib
import itertools
import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from .model import Run, Scenario
from .sources import Source

# How unlikely it must be, in bits, that independent runs agree.
_SUSPECT, _SURE, _SURE_OF_ONE_RUN = 12, 20, 64
_ZIP_CLOCK_SECONDS = 2


@dataclass(eq=False)
class Found:
    """A scenario, and the index that lists it."""

    scenario: Scenario
    source: Source
    file: str

    @cached_property
    def keys(self) -> list[bytes]:
        return [_run_key(self.scenario, run) for run in self.scenario.runs]

    @property
    def setting(self) -> tuple[str, str, int]:
        return self.scenario.algorithm, self.scenario.problem, self.scenario.n


@dataclass(eq=False)
class _Bundle:
    """All that one zip, folder or scenario holds."""

    paths: list[Path]  # nested folders may hold just the same
    members: list[Found]
    is_whole_source: bool

    @cached_property
    def runs(self) -> Counter[bytes]:
        return Counter(key for found in self.members for key in found.keys)

    @cached_property
    def attributes(self) -> set[tuple[str, str]]:
        return {item for found in self.members for item in found.scenario.attributes.items()}

    @cached_property
    def points(self) -> set[str]:
        return {run.best_x for found in self.members for run in found.scenario.runs}

    @cached_property
    def bits(self) -> float:
        """A rough measure of what chance decided. One best point may be a fixed start or goal."""
        runs = {
            key: (run, found.scenario.sign)
            for found in self.members
            for key, run in zip(found.keys, found.scenario.runs, strict=True)
        }
        lengths = sorted(point.count(",") for point in self.points)
        return sum(_bits(*it) for it in runs.values()) + sum(lengths[:-1])

    @property
    def source(self) -> Source:
        return self.members[0].source

    @property
    def name(self) -> str:
        return str(self.source.path) if self.is_whole_source else self.members[0].scenario.source


class ForeignCopies:
    """`copies` maps each copied scenario to its original's name; `suspects` are pairs of names."""

    def __init__(self, found: list[Found]) -> None:
        self.copies: dict[Found, str] = {}
        self.suspects: list[tuple[str, str]] = []
        if all(it.scenario.ours for it in found):
            return
        if not any(it.source.is_export for it in found):  # which may pool our runs without seeds
            found = [it for it in found if not it.scenario.ours]
        found = self._once_each(found)
        self._scenarios = Counter(it.setting for it in found)
        self._points = Counter(run.best_x for it in found for run in it.scenario.runs)
        self._random = _random_algorithms(found)
        self._copied_settings: set[object] = set()
        bundles = sorted(_bundles(found), key=lambda bundle: -bundle.runs.total())
        self._match_zips(bundles)
        alike: dict[object, list[_Bundle]] = defaultdict(list)
        for bundle in bundles:
            if not any(it.scenario.ours for it in bundle.members):
                alike[frozenset(bundle.runs.items()), frozenset(bundle.attributes)].append(bundle)
        for group in alike.values():
            self._match_equals(self._intact(group))
        self._suspect(list(alike.values()))

    def _once_each(self, found: list[Found]) -> list[Found]:
        first: dict[object, Found] = {}
        for it in found:
            place = (it.source.path / it.file).resolve(), it.scenario.data_path
            if first.setdefault(place, it) is not it and not it.scenario.ours:
                self.copies[it] = first[place].scenario.source
        return list(first.values())

    def _intact(self, bundles: list[_Bundle]) -> list[_Bundle]:
        return [it for it in bundles if not any(found in self.copies for found in it.members)]

    def _drop(self, copy: _Bundle, original: _Bundle) -> None:
        self.copies |= {it: original.name for it in copy.members if not it.scenario.ours}
        if not copy.is_whole_source:
            self._copied_settings |= {it.setting for it in copy.members}

    def _match_zips(self, bundles: list[_Bundle]) -> None:
        for packed in (it for it in bundles if it.is_whole_source and it.source.is_zip):
            for other in bundles:
                can_be_packed = not other.source.is_zip or (
                    packed.source.is_export and not other.source.is_export
                )
                if can_be_packed and self._is_zip_of(packed, other) and self._intact([other]):
                    self._drop(packed, other)
                    break

    def _is_zip_of(self, packed: _Bundle, other: _Bundle) -> bool:
        if any(count > other.runs[key] for key, count in packed.runs.items()):
            return False
        if not packed.attributes <= other.attributes:
            return False
        if packed.paths[0].with_suffix("") in other.paths or self._is_no_chance(packed, other):
            return True
        if packed.runs != other.runs or _are_numbered_alike(packed, other):
            return False
        return packed.source.is_export or all(
            abs(a - b) <= _ZIP_CLOCK_SECONDS
            for a, b in zip(_times(packed), _times(other), strict=False)
        )

    def _match_equals(self, group: list[_Bundle]) -> None:
        for bundle in group[1:]:
            if self._is_no_chance(bundle, group[0]):
                self._drop(bundle, group[0])

    def _is_no_chance(self, bundle: _Bundle, other: _Bundle) -> bool:
        """A deterministic algorithm repeats even a long run, and that is no copy."""
        is_random = any(it.scenario.algorithm in self._random for it in bundle.members)
        if len(bundle.runs) == 1:
            return is_random and bundle.bits >= _SURE_OF_ONE_RUN + self._tries(bundle)
        is_rich = bundle.bits >= _SURE + self._tries(bundle)
        return is_rich and (is_random or not _are_numbered_alike(bundle, other))

    def _tries(self, bundle: _Bundle) -> float:
        """In bits: among many folders, some pair agrees by chance."""
        return 2 * math.log2(max(self._scenarios[it.setting] for it in bundle.members))

    def _suspect(self, groups: list[list[_Bundle]]) -> None:
        for group in map(self._intact, groups):
            if len(group) > 1:
                first, second = group[:2]
                is_pair = len(group) == 2
                rare = sum(x.count(",") for x in first.points if self._points[x] == 2)
                # Where long runs of a tree were copies, its short ones may well be too.
                names = {it.paths[-1].name for it in group}
                in_copied_tree = first.members[0].setting in self._copied_settings
                if (
                    first.bits + rare >= _SUSPECT + self._tries(first)
                    or (in_copied_tree and len(names) < len(group))
                    or (is_pair and self._tries(first) <= 2 and not _are_numbered_alike(*group))
                ):
                    self.suspects.append((first.name, second.name))


def _bundles(found: list[Found]) -> list[_Bundle]:
    folders: dict[tuple[int, Path], list[Found]] = defaultdict(list)
    for it in found:
        for folder in reversed(Path(it.file).parents):
            folders[id(it.source), folder].append(it)
    bundles: dict[tuple[Found, ...], _Bundle] = {}
    for (_, folder), members in folders.items():
        bundle = bundles.setdefault(tuple(members), _Bundle([], members, folder == Path()))
        bundle.paths.append(members[0].source.path.resolve() / folder)
    for it in found:
        folder = (it.source.path.resolve() / it.file).parent
        bundles.setdefault((it,), _Bundle([folder / it.file, folder], [it], False))
    return list(bundles.values())


def _are_numbered_alike(a: _Bundle, b: _Bundle) -> bool:
    """As ioh names the folders of repeated experiments: run, run-1, run-2."""
    for mine, theirs in itertools.product(a.paths, b.paths):
        for names in zip(mine.parts[::-1], theirs.parts[::-1], strict=False):
            if len(stems := {name.removesuffix(".zip") for name in names}) == 2:
                if len({re.sub(r"[-_]?\d+", "", stem) for stem in stems}) == 1:
                    return True
                break
    return False


def _times(bundle: _Bundle) -> list[float]:
    return sorted(it.source.written_at(it.file) for it in bundle.members)


def _random_algorithms(found: list[Found]) -> set[str]:
    """Those that made two different runs on one instance."""
    seen: dict[object, bytes] = {}
    return {
        it.scenario.algorithm
        for it in found
        for key, run in zip(it.keys, it.scenario.runs, strict=True)
        if seen.setdefault((it.setting, run.instance), key) != key
    }


def _bits(run: Run, sign: int) -> float:
    """A wait of g evaluations for an improvement has a chance of about 1/g."""
    best = np.fmax.accumulate(sign * run.raw_y)
    improved_at = run.at[np.append(True, best[1:] > best[:-1])]
    return float(np.log2(1 + np.diff(improved_at)).sum())


def _run_key(scenario: Scenario, run: Run) -> bytes:
    """It is the same for a run and its export."""
    before_end = run.at < run.evaluations  # an export may have added a last row
    attributes = sorted((k, float(v)) for k, v in run.attributes.items() if not math.isnan(v))
    setting = scenario.algorithm, scenario.problem, scenario.n
    point = (
        "" if {"run", "success"} <= run.attributes.keys() else run.best_x
    )  # not read from our own indexes
    ending = run.instance, run.evaluations, float(run.best_true), point
    digest = hashlib.sha256(repr([setting, ending, attributes]).encode())
    digest.update(run.at[before_end].tobytes() + run.raw_y[before_end].tobytes())
    return digest.digest()
