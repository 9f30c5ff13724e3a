"""`leslie regions`: the areas that a store knows."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.flags import DEFAULT_DB, Db, ListByDefault, with_declared_flags
from flows.cli.screen import Screen
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.exit_status import PARTLY_DONE
from leslie_tasks.core.messages import Message
from schemas.vocabulary import LEVELS

Region = Annotated[str, typer.Argument(help='A name, a BPS code, "Name, Parent" or #id.')]


group = typer.Typer(cls=ListByDefault, help="List and search regions; import codes; save aliases and parents.")


@group.command("list")
@with_declared_flags
def list_regions(
    screen: Screen,
    text: Annotated[str | None, typer.Argument(help="Part of a name, or the start of a code.")] = None,
    level: Annotated[str | None, typer.Option(help=f"Only this level: {', '.join(LEVELS)}.")] = None,
    within: Annotated[str | None, typer.Option(help="Only the areas within this region.")] = None,
    limit: Annotated[int, typer.Option(min=0, help="The most rows to show; 0 shows all.")] = 200,
    db: Db = DEFAULT_DB,
) -> None:
    """List regions, or those that match TEXT. The word `list` may be left out."""
    from leslie_tasks.present.content.screens.listings import region_listing
    from leslie_tasks.regions import search
    from leslie_tasks.regions.registry import Registry
    from leslie_tasks.store.access import reading
    from leslie_tasks.store.region_rows import load_registry

    if level not in (None, *LEVELS):
        raise UsageError(Message("regions-levels", levels=LEVELS))
    registry = Registry()
    if db.exists():
        with reading(db, screen.monitor) as con:
            registry = load_registry(con)
    else:
        screen.line(screen.say("regions-built-in", db=db), stderr=True)
    areas = registry.areas
    found = search.containing(areas, text) if text else search.broadest_first(areas, areas.name)
    if text and not found:
        registry.find(text)  # raises, with suggestions
    top = registry.find(within) if within else None
    found = [at for at in found if level in (None, areas.level[at]) and (not top or top in areas.ancestors(at))]
    shown = found[: limit or None]
    screen.show([region_listing(areas, shown, screen.say)])
    if len(shown) < len(found):
        screen.line(screen.say("regions-some", shown=len(shown), found=len(found)), stderr=True)


@group.command("import")
@with_declared_flags
def import_codes(
    screen: Screen,
    files: Annotated[list[Path], typer.Argument(help="Lists with columns such as kode_bps, nama_bps, kode_dagri.")],
    db: Db = DEFAULT_DB,
) -> None:
    """Learn codes, kinds and parents from lists of areas."""
    from leslie_tasks.ingest.codelists import read_list
    from leslie_tasks.store.access import writing
    from leslie_tasks.store.region_rows import load_registry, save_registry

    lists = [read_list(file) for file in files]
    findings, lines, refused = [], [], 0
    with writing(db, screen.monitor) as con:
        registry = load_registry(con)
        for file, places in zip(files, lists, strict=True):
            before = len(registry.areas.name)
            ids, of_file = registry.resolve(places)
            findings += of_file
            new, failed = len(registry.areas.name) - before, int((ids < 0).sum())
            refused += failed
            count = len(set(ids[ids > 0]))
            lines.append(screen.say("regions-imported", file=file.name, areas=count, new=new, refused=failed))
        save_registry(con, registry)
    screen.findings(findings, every=True)  # they are not stored, so none may be summarised away
    for line in lines:
        screen.line(line)
    if refused:
        raise typer.Exit(PARTLY_DONE)


@group.command()
@with_declared_flags
def alias(
    screen: Screen,
    name: Annotated[str, typer.Argument(help="The name as files write it.")],
    region: Region,
    db: Db = DEFAULT_DB,
) -> None:
    """Save another name for a region. Figures already loaded under that name stay where they are."""
    from leslie_tasks.store.access import writing
    from leslie_tasks.store.region_rows import load_registry, save_registry

    with writing(db, screen.monitor) as con:
        registry = load_registry(con)
        target = registry.find(region)
        registry.add_alias(name, target)
        save_registry(con, registry)
    screen.line(screen.say("regions-alias", name=name, region=registry.label(target)))


@group.command()
@with_declared_flags
def parent(
    screen: Screen,
    region: Region,
    parent: Annotated[str, typer.Argument(help="The region that contains it.")],
    level: Annotated[str | None, typer.Option(help="The parent's level, if it has none or is not yet known.")] = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Say which region contains another, so that --roll-up can sum it."""
    from leslie_tasks.store.access import writing
    from leslie_tasks.store.region_rows import load_registry, save_registry

    with writing(db, screen.monitor) as con:
        registry = load_registry(con)
        inner = registry.find(region)
        outer = registry.find_or_add(parent, level) if level else registry.find(parent)
        registry.set_parent(inner, outer)
        save_registry(con, registry)
    screen.line(screen.say("regions-parent", region=registry.name(inner), parent=registry.label(outer)))
