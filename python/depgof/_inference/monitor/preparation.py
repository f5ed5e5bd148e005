"""What is done to the values before they are watched: categories scored, a season removed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..._base.types import Floats
from ..._data.cycles import Cycle
from ..seasons.profile import Profile
from .season import Season
from .shares import Shares
from .tables import ScoreTables

_PROFILES = ("of_values", "of_scores")


@dataclass
class Preparation:
    categories: dict[int, Shares] = field(default_factory=dict)  # By column.
    season: Season | None = None

    def applied(self, table: Floats, position: int, dates: Any) -> Floats:
        """To values with one row a time, which count as seen unless this raises an error."""
        table, recents = table.copy() if self.categories else table, []
        for place, shares in self.categories.items():
            table[:, place], recent = shares.scores(table[:, place])
            recents.append(recent)
        if self.season:
            table = self.season.removed(table, position, dates)
        for shares, recent in zip(self.categories.values(), recents, strict=True):
            shares.recent = recent
        return table

    def settings(self) -> dict[str, Any]:
        season = self.season
        cycles = tuple((*cycle,) for cycle in (season.cycles if season else ()))
        return {
            "categories": tuple((place, each.labels) for place, each in self.categories.items()),
            "season": season and (cycles, season.rows),
        }

    def arrays(self) -> dict[str, Any]:
        arrays: dict[str, Any] = {}
        for place, each in self.categories.items():
            arrays |= {f"shares_{place}": each.shares, f"recent_{place}": each.recent}
        if self.season:
            arrays |= {"season_seen": self.season.seen, "season_knots": self.season.tables.knots}
            for name in _PROFILES:
                arrays |= {
                    f"{name}_{k}": v for k, v in getattr(self.season, name)._asdict().items()
                }
        return arrays

    @classmethod
    def of(
        cls, settings: Mapping[str, Any], array: Callable[[str], Any], like: ScoreTables
    ) -> "Preparation":
        """From its settings and its arrays by name."""
        categories = {
            place: Shares(labels, array(f"shares_{place}"), array(f"recent_{place}"))
            for place, labels in settings["categories"]
        }
        if not settings["season"]:
            return cls(categories)
        cycles, rows = settings["season"]
        first, second = (
            Profile(*(array(f"{name}_{k}") for k in Profile._fields)) for name in _PROFILES
        )
        seen, tables = array("season_seen"), like._replace(knots=array("season_knots"))
        return cls(
            categories, Season(tuple(map(Cycle._make, cycles)), rows, seen, first, tables, second)
        )
