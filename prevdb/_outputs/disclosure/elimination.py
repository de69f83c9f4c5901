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
    def __init__(
        self, rise: list[float], n_few: int, secrets: Iterable[Cell], shown: Iterable[Cell] = ()
    ) -> None:
        """Atoms published last, or never, are best numbered first. Those of 1 or 2 are the last.

        Hidden is not zero, so two hidden cells that add up to 2 are known. They are not while some
        change raises every count of a few. `rise` is such a change, which alters no shown cell.
        """
        n_atoms = len(rise)
        self.rise = rise
        self._first_few = n_atoms - n_few
        self._changes = {atom: {atom: 1} for atom in range(n_atoms)}
        self._by_atom = [{atom: 1} for atom in range(n_atoms)]
        # Two random changes. Cells that they alter in one ratio give each other away.
        draw = random.Random(0)
        self._first = [draw.getrandbits(60) for _ in range(n_atoms)]
        self._second = [draw.getrandbits(60) for _ in range(n_atoms)]
        self._secrets_of: list[list[int]] = [[] for _ in range(n_atoms)]
        for cell in shown:
            if not self.knows(cell):
                self._remove(*self._isolate(self._effects_on(cell)), cell)
        self._secrets = list(dict.fromkeys(map(tuple, secrets)))
        for number, secret in enumerate(self._secrets):
            for atom in secret:
                self._secrets_of[atom].append(number)
        self._ratios = [self._ratio(secret) for secret in self._secrets]
        self._n_with_ratio = defaultdict(int, Counter(self._ratios))

    def knows(self, cell: Cell) -> bool:
        return self._ratio(cell) is None

    def offer(self, cell: Cell) -> bool:
        """Publish the cell unless it gives a secret away, and return whether it is published."""
        ratio = self._ratio(cell)
        if ratio is None:
            return True
        if self._n_with_ratio.get(ratio):
            return False
        effects = self._effects_on(cell)
        if not self._keep_few_rising(cell, effects):
            return False
        self._remove(*self._isolate(effects), cell)
        return True

    def _ratio(self, cell: Cell) -> float | None:
        if len(cell) == 1:
            first, second = self._first[cell[0]], self._second[cell[0]]
        else:
            first = sum(map(self._first.__getitem__, cell))
            second = sum(map(self._second.__getitem__, cell))
        return first / second if second else None

    def _effects_on(self, cell: Cell) -> dict[int, int]:
        if len(cell) == 1:
            return self._by_atom[cell[0]].copy()
        effects: dict[int, int] = {}
        for row in map(self._by_atom.__getitem__, cell):
            for name, step in row.items():
                if name not in effects:
                    effects[name] = step
                elif effect := effects[name] + step:
                    effects[name] = effect
                else:
                    del effects[name]
        return effects

    def _keep_few_rising(self, cell: Cell, effects: dict[int, int]) -> bool:
        rise, first_few = self.rise, self._first_few
        excess = sum(map(rise.__getitem__, cell))
        if abs(excess) < _TINY:
            return True
        for name in sorted(effects):
            change, times = self._changes[name], excess / effects[name]
            for atom, step in change.items():
                if atom >= first_few and rise[atom] - times * step <= _TINY:
                    break
            else:
                break
        else:
            return False
        for atom, step in change.items():
            rise[atom] -= times * step
        return True

    def _isolate(self, effects: dict[int, int]) -> tuple[int, int]:
        """Combine the changes, by Euclid's algorithm, until only one alters the cell."""
        changes, by_atom, first_few = self._changes, self._by_atom, self._first_few
        while True:
            # A short change keeps the others short, and one without counts of a few leaves those free.
            least = min(map(abs, effects.values()))
            names = [name for name, effect in effects.items() if abs(effect) == least]
            names = [name for name in names if name < first_few] or names
            _, pivot = min(zip(map(len, map(changes.__getitem__, names)), names, strict=True))
            unit = effects.pop(pivot)
            steps = [(atom, step, by_atom[atom]) for atom, step in changes[pivot].items()]
            scaled: dict[int, list[tuple[int, int, dict[int, int]]]] = {0: []}
            for name, effect in effects.items():
                if (times := effect // unit) not in scaled:
                    scaled[times] = [(atom, -times * step, row) for atom, step, row in steps]
                change = changes[name]
                for atom, step, row in scaled[times]:
                    if atom not in change:
                        change[atom] = row[name] = step
                    elif value := change[atom] + step:
                        change[atom] = row[name] = value
                    else:
                        del change[atom], row[name]
            if least == 1 or not any(effect % unit for effect in effects.values()):
                return pivot, unit
            effects = {name: e % unit for name, e in effects.items() if e % unit} | {pivot: unit}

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
