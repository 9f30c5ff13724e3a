"""Plain lists on the terminal: a query's rows, the stored sources and the known regions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from leslie_tasks.core.language import Language
from leslie_tasks.present.content.parts import Listing

if TYPE_CHECKING:  # `leslie sql` imports no pandas
    from leslie_tasks.present.queries.sources import StoredSource
    from leslie_tasks.regions.areas import Areas

_HASH_DIGITS = 12


def query_listing(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Listing:
    """Numbers are written as in SQL in either language, with at most ten significant digits."""
    return Listing(header, [[f"{value:.10g}" if isinstance(value, float) else value for value in row] for row in rows])


def source_listing(sources: Iterable[StoredSource], say: Language) -> Listing:
    header = say.words("source", "name", "dataset", "run", "loaded (UTC)", "bytes", "sha256", "state")
    rows = [
        [
            source.source_id,
            source.name,
            source.dataset,
            source.run_id,
            source.loaded_at,
            source.size_bytes,
            source.sha256[:_HASH_DIGITS],
            say(f"source-{source.state}", run=source.retracted_run_id),
        ]
        for source in sources
    ]
    return Listing(header, rows)


def region_listing(areas: Areas, region_ids: Iterable[int], say: Language) -> Listing:
    aliases: dict[int, list[str]] = {}
    for name, region_id in areas.aliases.values():
        aliases.setdefault(region_id, []).append(name)
    header = say.words("id", "region", "level", "BPS code", "Kemendagri", "parent", "aliases")
    rows = [
        [
            region_id,
            areas.name[region_id],
            say.word(areas.level[region_id] or ""),
            areas.code[region_id],
            areas.kemendagri[region_id],
            areas.name.get(areas.parent[region_id]),
            "; ".join(aliases.get(region_id, ())),
        ]
        for region_id in region_ids
    ]
    return Listing(header, rows)
