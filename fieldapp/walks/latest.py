"""A site as last walked, one level at a time, since levels are walked on different days."""

from dataclasses import dataclass

from fieldapp.formats.phrases import day, plural
from fieldapp.methods.walk.verdicts import Verdict
from fieldapp.plants.model import Level, Plant
from fieldapp.store import Store
from fieldapp.walks.history import list_walks
from fieldapp.walks.results import walk_outcome


@dataclass(frozen=True)
class Layer:
    level: Level
    verdicts: dict[str, Verdict]  # of all its units, each from the last walk that measured it
    days: list[str]  # of those walks, the oldest first

    @property
    def caption(self) -> str:
        first, last = self.days[0], self.days[-1]
        dated = f"on {last}" if first == last else f"from {first} to {last}"
        return f"{plural(self.level).capitalize()}, as walked {dated}"


def latest_layers(store: Store, plant: Plant) -> list[Layer]:
    """The level that was walked last comes first."""

    def compute() -> list[Layer]:
        layers: dict[Level, Layer] = {}
        for walk in reversed(list_walks(store, plant.id)):
            level = walk.value.level
            if level not in layers:
                units = (unit.id for unit in plant.below(level=level))
                layers[level] = Layer(level, dict.fromkeys(units, "unmeasured"), [])
            known = layers[level].verdicts
            news = {
                unit: verdict
                for unit, verdict in walk_outcome(store, plant, walk).verdicts.items()
                if known.get(unit) == "unmeasured" != verdict
            }
            if news:
                known.update(news)
                layers[level].days.insert(0, day(walk.value.started_at))
        return [layer for layer in layers.values() if layer.days]

    return store.cache.get(f"latest layers {plant.id}", store.records.stamp(plant.id), compute)
