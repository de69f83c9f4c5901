"""Tracks what a reader can deduce while the cells of a table are published one by one.

An atom is the count of one kind of person, and a cell is a sum of atoms. A change to the atoms that
leaves every published cell as it is cannot be ruled out, so a cell is unknown for as long as such a
change alters it. This keeps a basis of those changes, by sparse elimination in whole numbers.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

Cell = Sequence[int]
_TINY = 1e-9


class Reader:
    def __init__(self, n_atoms: int, secrets: Iterable[Cell], ones: Iterable[int]) -> None:
        """Number the atoms so that those published last, or never, come first: that keeps it sparse."""
        self._changes = {atom: {atom: 1} for atom in range(n_atoms)}
        self._by_atom = [{atom: 1} for atom in range(n_atoms)]
        # Two random changes. Cells that they alter in one ratio give each other away.
        draw = random.Random(0)
        self._first = [draw.getrandbits(60) for _ in range(n_atoms)]
        self._second = [draw.getrandbits(60) for _ in range(n_atoms)]
        self._secrets = list(dict.fromkeys(map(tuple, secrets)))
        self._secrets_of: list[list[int]] = [[] for _ in range(n_atoms)]
        for number, secret in enumerate(self._secrets):
            for atom in secret:
                self._secrets_of[atom].append(number)
        self._ratios = [self._ratio(secret) for secret in self._secrets]
        self._n_with_ratio = Counter(self._ratios)
        # Hidden is not zero, so two hidden cells that add up to 2 are known. They are not while
        # some change raises every count of 1.
        self._ones = set(ones)
        self._pinned: set[int] = set()
        self._rise = [float(atom in self._ones) for atom in range(n_atoms)]

    def knows(self, cell: Cell) -> bool:
        return self._ratio(cell) is None

    def may_know(self, cell: Cell) -> bool:
        """Allow also for the counts of 1 that a forced cell may have given away."""
        return self.knows(cell) or not self._pinned.isdisjoint(cell)

    def offer(self, cell: Cell, *, is_forced: bool = False) -> bool:
        """Publish the cell unless it gives a secret away, and return whether it is published."""
        ratio = self._ratio(cell)
        if ratio is None:
            return True
        if self._n_with_ratio[ratio] and not is_forced:
            return False
        effects = self._effects_on(cell)
        if not self._keep_ones_rising(cell, effects, is_forced):
            return False
        self._remove(*self._isolate(effects), cell)
        return True

    def _ratio(self, cell: Cell) -> float | None:
        second = sum(map(self._second.__getitem__, cell))
        return sum(map(self._first.__getitem__, cell)) / second if second else None

    def _effects_on(self, cell: Cell) -> dict[int, int]:
        effects: defaultdict[int, int] = defaultdict(int)
        for atom in cell:
            for name, step in self._by_atom[atom].items():
                effects[name] += step
        return {name: effect for name, effect in effects.items() if effect}

    def _keep_ones_rising(self, cell: Cell, effects: dict[int, int], is_forced: bool) -> bool:
        rise, ones = self._rise, self._ones
        excess = sum(map(rise.__getitem__, cell))
        if abs(excess) < _TINY:
            return True
        for name in sorted(effects):
            change, times = self._changes[name], excess / effects[name]
            if all(rise[atom] - times * change[atom] > _TINY for atom in ones & change.keys()):
                break
        else:
            if not is_forced:
                return False
        for atom, step in change.items():
            rise[atom] -= times * step
            if rise[atom] <= _TINY and atom in ones:
                ones.remove(atom)
                self._pinned.add(atom)
        return True

    def _isolate(self, effects: dict[int, int]) -> tuple[int, int]:
        """Combine the changes, by Euclid's algorithm, until only one alters the cell."""
        changes, by_atom = self._changes, self._by_atom
        while True:
            pivot = min(effects, key=lambda name: (abs(effects[name]), name))
            unit, steps = effects.pop(pivot), list(changes[pivot].items())
            left = {pivot: unit}
            for name, effect in effects.items():
                times, rest = divmod(effect, unit)
                change = changes[name]
                for atom, step in steps:
                    if value := change.get(atom, 0) - times * step:
                        change[atom] = by_atom[atom][name] = value
                    else:
                        del change[atom], by_atom[atom][name]
                if rest:
                    left[name] = rest
            if len(left) == 1:
                return pivot, unit
            effects = left

    def _remove(self, name: int, effect: int, cell: Cell) -> None:
        change = self._changes.pop(name)
        for sample in (self._first, self._second):
            times = sum(map(sample.__getitem__, cell)) // effect
            for atom, step in change.items():
                sample[atom] -= times * step
        altered: set[int] = set()
        for atom in change:
            del self._by_atom[atom][name]
            altered.update(self._secrets_of[atom])
        for number in altered:
            self._n_with_ratio[self._ratios[number]] -= 1
            self._ratios[number] = ratio = self._ratio(self._secrets[number])
            self._n_with_ratio[ratio] += 1
