"""A site, its units, and the tree they form."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from fieldapp.errors import InputError, NotFoundError
from fieldapp.formats.text import one_line
from fieldapp.store import Kind

Level = Literal["inverter", "box", "string"]
LEVELS: tuple[Level, ...] = ("inverter", "box", "string")


@dataclass(frozen=True)
class Site:
    """What holds for a whole site. Dates are ISO 8601, or "" where unknown."""

    name: str
    system_voltage_v: float = 1000.0
    tolerance_pct: float = 5.0
    module_type: str = ""
    module_wp: float | None = None
    modules_per_string: int | None = None
    module_vmp_v: float | None = None
    module_imp_a: float | None = None
    gamma_pct_per_k: float | None = None
    yield_kwh_per_kwp: float | None = None
    tariff_per_kwh: float | None = None
    currency: str = ""
    commissioned: str = ""
    walk_interval_days: int = 365
    warranty_expires: str = ""
    warranty_first_year_pct: float = 97.0  # of nameplate, guaranteed through the first year
    warranty_loss_pct_per_year: float = 0.7  # and the yearly step down after it
    simulated: bool = False


@dataclass(frozen=True, slots=True)
class Unit:
    """An inverter, combiner box or string. Its id and code outlive any change of name."""

    id: str
    name: str
    level: Level
    code: str  # on its label; see codes.py
    parent: str = ""
    mppt: str = ""
    modules: int | None = None  # None: as the site says
    module_wp: float | None = None
    orientation: str = ""
    tag: str = ""  # a label or RFID tag that the plant already has
    latitude: float | None = None
    longitude: float | None = None
    spare: bool = False
    retired: bool = False  # gone from the plant, and kept so that its history still has a name

    @property
    def in_service(self) -> bool:
        return not (self.spare or self.retired)


@dataclass(frozen=True)
class PlantList:
    """One revision of a site's units. Siblings stand in walking order."""

    units: tuple[Unit, ...]


# The subject of both is the site's id.
SITE = Kind("site", Site)
PLANT_LIST = Kind("plant_list", PlantList)


class Plant:
    """A site with its current plant list, indexed. Shared between requests: never change one."""

    def __init__(self, site_id: str, site: Site, units: tuple[Unit, ...], stamp: str = "") -> None:
        self.id = site_id
        self.site = site
        self.units = units  # spare and retired ones too
        self.stamp = stamp  # changes with the settings or the list
        self.by_id = {unit.id: unit for unit in units}

    def unit(self, unit_id: str) -> Unit:
        if unit_id not in self.by_id:
            raise NotFoundError(f"{self.site.name} has no such unit.")
        return self.by_id[unit_id]

    def lineage(self, unit_id: str) -> list[Unit]:
        """The unit and those above it, topmost first. Empty for an unknown id."""
        line: list[Unit] = []
        while unit_id in self.by_id and len(line) < len(LEVELS):
            line.insert(0, self.by_id[unit_id])
            unit_id = line[0].parent
        return line

    def path(self, unit_id: str) -> str:
        """`INV1/CB03/S07`. A unit known only to a rival revision of the list shows its id."""
        return "/".join(unit.name for unit in self.lineage(unit_id)) or unit_id

    def children(self, unit_id: str = "") -> list[Unit]:
        """The units in service directly under one, or at the top."""
        return self._children.get(unit_id, [])

    def below(self, unit_id: str = "", level: Level | None = None) -> Iterator[Unit]:
        """All units in service under one (or in the plant), in walking order."""
        for child in self.children(unit_id):
            if level in (None, child.level):
                yield child
            if child.level != level:
                yield from self.below(child.id, level)

    def modules(self, unit: Unit) -> int | None:
        return unit.modules or self.site.modules_per_string

    def module_wp(self, unit: Unit) -> float | None:
        return unit.module_wp or self.site.module_wp

    def nameplate_w(self, unit: Unit) -> float | None:
        """Rated DC power: of a box or inverter, its strings' sum. None if any part is unknown."""
        if unit.level == "string":
            modules, module_wp = self.modules(unit), self.module_wp(unit)
            return modules * module_wp if modules and module_wp else None
        parts = [self.nameplate_w(child) for child in self.children(unit.id)]
        return sum(filter(None, parts)) if parts and all(parts) else None

    def knows(self, name: str) -> bool:
        """Whether any unit's path ends so."""
        return path_key(name) in self._by_ending

    def find(self, name: str) -> Unit:
        """The unit with this path, or with this as the ending of its path alone."""
        key = path_key(name)
        matches = self._by_ending.get(key, [])
        matches = [unit for unit in matches if not unit.retired] or matches
        if len(matches) > 1:
            matches = [unit for unit in matches if path_key(self.path(unit.id)) == key] or matches
        if not matches:
            raise InputError(f"The plant list of {self.site.name} has no unit “{name}”.")
        if len(matches) > 1:
            first, second = (self.path(unit.id) for unit in matches[:2])
            raise InputError(
                f"“{name}” fits {len(matches)} units, such as {first} and {second}. "
                "Give more of its path."
            )
        return matches[0]

    @cached_property
    def by_code(self) -> dict[str, Unit]:
        return {unit.code: unit for unit in self.units}

    @cached_property
    def by_tag(self) -> dict[str, Unit]:
        """Tags from the plant list, case-folded. Those enrolled in the field are records."""
        return {unit.tag.casefold(): unit for unit in self.units if unit.tag and not unit.retired}

    @cached_property
    def _children(self) -> dict[str, list[Unit]]:
        return by_parent(unit for unit in self.units if unit.in_service)

    @cached_property
    def _by_ending(self) -> dict[str, list[Unit]]:
        endings = defaultdict(list)
        for unit in self.units:
            names = [above.name for above in self.lineage(unit.id)]
            for start in range(len(names)):
                endings[path_key("/".join(names[start:]))].append(unit)
        return dict(endings)


def by_parent(units: Iterable[Unit]) -> dict[str, list[Unit]]:
    children = defaultdict(list)
    for unit in units:
        children[unit.parent].append(unit)
    return dict(children)


def path_key(path: str) -> str:
    """Equal for two spellings of a path that differ only in case or spacing."""
    return "/".join(one_line(part).casefold() for part in path.split("/"))
