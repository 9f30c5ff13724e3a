"""What a stage returns is what is validated, what the next stage reads and what is stored."""

from dataclasses import replace

import numpy as np
import pytest
from attrs import evolve
from attrs.exceptions import FrozenInstanceError

from leslie_tasks import LeslieError, read_table
from leslie_tasks.core.hints import Hints
from leslie_tasks.ingest.cleaning import cleaner
from leslie_tasks.model.methods import blended
from leslie_tasks.runs import direct
from leslie_tasks.runs.unstored import chunk_of
from leslie_tasks.stages.fetch import fetch_inputs, inputs_from
from leslie_tasks.store.blocks import Block, frame_of
from schemas.validation import InvalidRows, validated
from tests.tables import FIRST, PAIR, SECOND, path_of, rows, write

STAGES = ("load", "clean", "harmonise", "estimate", "matrix", "project", "eigen")


def after(monkeypatch, stage, change):
    """Pass the stage's output through `change` on its way to the next."""
    real = getattr(direct, stage)
    monkeypatch.setattr(direct, stage, lambda *inputs: change(real(*inputs)))


def with_last_region_b(rates, value, step):
    b = rates.steps[step].b["female"].copy()
    b[-1, 3] = value
    steps = list(rates.steps)
    steps[step] = replace(steps[step], b={"female": b})
    return replace(rates, steps=tuple(steps))


@pytest.fixture
def outputs(model, monkeypatch):
    seen = {}
    for stage in STAGES:
        after(monkeypatch, stage, lambda output, stage=stage: seen.setdefault(stage, output))
    model(*PAIR)
    return seen


def test_no_stage_can_change_an_earlier_ones_output(outputs):
    for stage in STAGES:
        with pytest.raises(FrozenInstanceError):
            outputs[stage].findings = ()
    arrays = [
        outputs["load"].sources[0][1].figures["value"],
        *outputs["harmonise"].batches[0][0].inputs.values(),
        *outputs["estimate"].batches[0][1].arrays(),
        outputs["matrix"].batches[0][1][-1].b,
        outputs["project"].batches[0].persons["female"],
        outputs["eigen"].batches[0].summary["lambda1"],
    ]
    assert not any(array.flags.writeable for array in arrays)


def test_the_rates_that_estimate_returns_are_those_stored_and_projected(model, monkeypatch):
    def halved(estimated):
        [(batch, rates)] = estimated.batches
        return evolve(estimated, batches=((batch, with_last_region_b(rates, 0.5, step=0)),))

    after(monkeypatch, "estimate", halved)
    result = model(*PAIR)
    assert result.rates.query("age_start == 15")["b"].item() == 0.5
    assert result.matrix.query("row_index == 5 and col_index == 4")["value"].item() == 0.5
    assert path_of(result).loc[2025, 20] == pytest.approx(SECOND[3] / 2)


@pytest.mark.parametrize("step", [0, 4])
@pytest.mark.parametrize(("b", "words"), [(1e9, "age_start 15.* b 1000000000"), (-0.5, "negative"), (np.nan, "finite")])
def test_an_impossible_rate_sets_aside_its_region_alone(model, monkeypatch, b, words, step):
    faulty = replace(blended.METHOD, estimate=lambda batch: with_last_region_b(blended.estimate(batch), b, step))
    monkeypatch.setattr(blended, "METHOD", faulty)
    result = model(*PAIR, rows(FIRST, 2015, "Boeotia"), rows(SECOND, 2020, "Boeotia"))
    assert result.exit_status == 3 and set(result.projections["region"]) == {"Arcadia"}
    errors = result.findings.query("severity == 'error'")
    assert set(errors["region"]) == {"Boeotia"} and errors["message"].str.contains(words).any()


@pytest.mark.parametrize("age", [5.9, 65541])
def test_an_array_is_not_cast_before_it_is_checked(age):
    block = Block(model_id=1, age_start=np.array([0, age]), age_end=np.array([5, 10]))
    with pytest.raises(InvalidRows, match=f"age_start {age}"):
        validated("stable", frame_of("stable", [block]))


def test_a_fault_of_the_reader_refuses_the_file(tmp_path, model, monkeypatch):
    def faulty(cells, clean=cleaner.clean):
        cleaned = clean(cells)
        return replace(cleaned, figures=cleaned.figures.assign(value=-5.0))

    monkeypatch.setattr(cleaner, "clean", faulty)
    for read in (lambda: read_table(write(tmp_path / "table.csv", *PAIR)), lambda: model(*PAIR)):
        with pytest.raises(LeslieError, match=r"table\.csv.*values are possible for their measure.*value -5"):
            read()


def test_frames_name_their_models_and_leave_out_one_with_an_error_in_an_earlier_stage(monkeypatch):
    faulty = replace(blended.METHOD, estimate=lambda batch: with_last_region_b(blended.estimate(batch), 1e9, 2))
    monkeypatch.setattr(blended, "METHOD", faulty)
    tables = [*PAIR, rows(FIRST, 2015, "Boeotia"), rows(SECOND, 2020, "Boeotia")]
    cleaned = direct.read(fetch_inputs(inputs_from(tables, "default", Hints())), None, None).cleaned
    assert cleaned.frames["observations"]["value"].sum() == 2 * (FIRST.sum() + SECOND.sum())

    estimated = direct.estimate(direct.harmonise(chunk_of(cleaned, {"steps": 3})))
    projected = direct.project(estimated, direct.matrix(estimated))
    with pytest.warns(UserWarning, match="1 of the models have an error"):
        projections, findings = projected.frames["projections"], estimated.frames["findings"]
    assert set(projections["region"]) == {"Arcadia"} and set(projections["year"]) == {2020, 2025, 2030, 2035}
    assert set(findings.query("severity == 'error'")["region"]) == {"Boeotia"}
