"""The map of a report's regions, coloured by growth, ageing or lambda1, and what did not match its boundaries."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.language import Language
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.maps.drawing import Sheet, class_colours, round_breaks
from leslie_tasks.present.maps.geojson import Feature, read_features
from leslie_tasks.present.maps.matching import Matches, match_features
from leslie_tasks.present.queries.models import Row
from leslie_tasks.regions.areas import builtin_id
from leslie_tasks.regions.gazetteer import builtin
from leslie_tasks.regions.registry import Registry

_MOST_IN_A_NOTICE = 8  # names
_QUOTED = 4  # properties or regions, as examples


@dataclass(frozen=True)
class _Measure:
    column: str
    form: str
    break_form: str
    finest: float  # the narrowest class
    pivot: float | None  # where the colour turns


_GROWTH = _Measure("projected_growth", "+.2%", "+.1%", 0.001, 0)
_AGEING = _Measure("horizon_share_65_plus", ".1%", ".0%", 0.01, None)
_LAMBDA1 = _Measure("lambda1", ".4f", ".2f", 0.01, 1)
_LONG_RUN = _Measure("annual_growth", "+.2%", "+.1%", 0.001, 0)  # lambda1 as a yearly rate, for unequal steps


def region_map(path: Path, rows: Sequence[Row], registry: Registry, say: Language, monitor: Monitor) -> p.Map:
    """Match the boundaries in `path` to the overview's `rows`. The monitor is told what did and did not match."""
    features = read_features(path)
    shown = _one_for_each_region(rows)
    areas = [feature for feature in features if feature.rings]
    matches = match_features(features, registry, shown.keys())
    pieces: dict[int, list[Feature]] = defaultdict(list)
    for feature in areas:
        if feature.number in matches.region_of:
            pieces[matches.region_of[feature.number]].append(feature)
    if not pieces:
        raise LeslieError(_nothing_matched(path, areas[0], rows))
    others = [feature for feature in areas if feature.number not in matches.region_of]
    mapped = [row for region_id, row in shown.items() if region_id in pieces]
    # A lone region is shown among its neighbours; several fill the sheet.
    framed = areas if len(mapped) == 1 else [feature for own in pieces.values() for feature in own]
    sheet = Sheet.around([ring for feature in framed for ring in feature.rings])
    shapes = [
        p.Shape(row["region"], sheet.place([r for f in pieces[row["region_id"]] for r in f.rings]), row["anchor"])
        for row in mapped
    ]
    background = [p.Shape(_name(f, matches, say), rings) for f in others if (rings := sheet.place(f.rings))]
    missing = [row for region_id, row in shown.items() if region_id not in pieces]
    mismatches = _mismatches(missing, others, areas, matches, registry, say)
    note = _note(path, matches, len(mapped), len(shown), len(rows) > len(shown), say)
    _notify(monitor, note, mismatches)
    layers = _layers(mapped, say)
    if background or any(p.NO_FIGURE in layer.fills for layer in layers):
        note += " " + say("map-grey")
    return p.Map(sheet.width, sheet.height, shapes, background, layers, note, mismatches)


def _one_for_each_region(rows: Sequence[Row]) -> dict[int, Row]:
    """Choose one model for each region: the one with the latest base year, in the dataset that has most models."""
    sizes = Counter(row["dataset"] for row in rows)
    best_first = sorted(rows, key=lambda row: (-sizes[row["dataset"]], row["dataset"], -row["base_year"]))
    best = {row["region_id"]: row for row in reversed(best_first)}
    return {row["region_id"]: best[row["region_id"]] for row in rows}


def _nothing_matched(path: Path, feature: Feature, rows: Sequence[Row]) -> Message:
    properties = ", ".join(f"{name} = {value}" for name, value in list(feature.properties.items())[: 2 * _QUOTED])
    regions = ", ".join(list(dict.fromkeys(row["region"] for row in rows))[:_QUOTED])
    found = properties or Message("map-no-properties")
    return Message("map-nothing-matched", file=path, regions=regions, feature=feature.number, properties=found)


def _name(feature: Feature, matches: Matches, say: Language) -> str:
    name, code = (feature.properties.get(key or "") for key in (matches.name_property, matches.code_property))
    return f"{name} ({code})" if name and code else name or code or say("map-feature", number=feature.number)


def _mismatches(
    missing: list[Row], others: list[Feature], areas: list[Feature], matches: Matches, registry: Registry, say: Language
) -> list[p.Bullets]:
    mapped = {registry.areas.code[at] for at in matches.region_of.values()}

    def with_origin(feature: Feature) -> str:
        """Name the feature. A new province also names the one that it left, whose older figures include it."""
        name, province = _name(feature, matches, say), builtin(feature.properties.get(matches.name_property or "", ""))
        if not province or not province.split_from or province.split_from not in mapped:
            return name
        return say("map-split", name=name, origin=registry.name(builtin_id(province.split_from)), year=province.since)

    lists = {
        "map-no-boundary": [registry.label(row["region_id"]) for row in missing],
        "map-in-doubt": [_name(f, matches, say) for f in others if f.number in matches.in_doubt],
        "map-no-region": [with_origin(f) for f in others if f.number not in matches.in_doubt],
        "map-other-code": [
            f"{_name(f, matches, say)} → {registry.label(matches.region_of[f.number])}"
            for f in areas
            if f.number in matches.other_code
        ],
    }
    distinct = {key: sorted(set(names)) for key, names in lists.items() if names}
    return [p.Bullets(say(key, number=say.number(len(names))), names) for key, names in distinct.items()]


def _note(path: Path, matches: Matches, mapped: int, regions: int, has_several_models: bool, say: Language) -> str:
    properties = ", ".join(filter(None, [matches.name_property, matches.code_property]))
    sentences = [
        say("map-matched", file=path.name, mapped=say.number(mapped), regions=say.number(regions), by=properties)
    ]
    if not matches.name_property:
        sentences.append(say("map-codes-alone"))
    if has_several_models:
        sentences.append(say("map-several-models"))
    return " ".join(sentences)


def _notify(monitor: Monitor, note: str, mismatches: list[p.Bullets]) -> None:
    """The notices are the map's own notes, so they are in the language of the document."""
    monitor.notify(Message("map-notice", text=note))
    for listed in mismatches:
        monitor.notify(Message("map-notice", text=f"{listed.title}: {p.some_of(listed.items, _MOST_IN_A_NOTICE)}"))


def _layers(rows: list[Row], say: Language) -> list[p.MapLayer]:
    def shared(column: str) -> int | None:
        values = {row.get(column) for row in rows}
        return values.pop() if len(values) == 1 else None

    base, horizon, step = shared("base_year"), shared("horizon_year"), shared("step_years")
    blanks = {
        "period": f", {base}–{horizon}" if base and horizon else say("map-years-differ"),
        "horizon": f", {horizon}" if horizon else say("map-years-differ"),
        "step": step,
    }
    measures = {"growth": _GROWTH, "ageing": _AGEING, "lambda1": _LAMBDA1 if step else _LONG_RUN}
    return [
        _layer(name, say(f"map-{measure.column}", **blanks), measure, rows, say)
        for name, measure in measures.items()
        if any(row.get(measure.column) is not None for row in rows)
    ]


def _layer(name: str, title: str, measure: _Measure, rows: list[Row], say: Language) -> p.MapLayer:
    values = [row[measure.column] for row in rows]
    breaks = round_breaks([value for value in values if value is not None], measure.finest, measure.pivot)
    colours = class_colours(breaks, measure.pivot)
    ends = [say.number(end, measure.break_form) for end in breaks]
    between = [say("map-between", low=low, high=high) for low, high in pairwise(ends)]
    labels = [say("map-under", high=ends[0]), *between, say("map-over", low=ends[-1])]
    fills = [p.NO_FIGURE if value is None else colours[bisect_right(breaks, value)] for value in values]
    legend = [(colour, label) for colour, label in zip(colours, labels, strict=True) if colour in fills]
    texts = [say.number(value, measure.form) for value in values]
    return p.MapLayer(name, say(f"map-choice-{name}"), title, legend, fills, texts)
