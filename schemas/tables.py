"""The tables: what each stage must return. The stored ones live in their own schema, behind the views."""

from __future__ import annotations

from dataclasses import dataclass

from schemas.fields import FIELDS

SCHEMA = "_leslie"
TILING = "classes tile the age range"


@dataclass(frozen=True)
class Table:
    name: str
    row: str  # what one row is
    spec: str  # the columns, from FIELDS; `?` marks one that may be NULL
    key: str = ""  # columns that are unique together
    tiled_by: str = ""  # within these columns, classes run from age 0 without gap or overlap
    rules: tuple[str, ...] = ()  # further rules across columns, named in schemas.rules
    checked_with: str = ""  # columns that the rules need, but that another table stores

    @property
    def columns(self) -> dict[str, bool]:
        """Each column's name, and whether it may be NULL."""
        return {column.rstrip("?"): column.endswith("?") for column in self.spec.split()}

    @property
    def checked_columns(self) -> dict[str, bool]:
        return self.columns | dict.fromkeys(self.checked_with.split(), False)

    @property
    def all_rules(self) -> tuple[str, ...]:
        return (*self.rules, TILING) if self.tiled_by else self.rules

    @property
    def ddl(self) -> str:
        # No keys or indexes: they make loading seven times slower, and pandera has checked the rows.
        columns = ", ".join(f'"{column}" {FIELDS[column].sql_type}' for column in self.columns)
        return f"CREATE TABLE {SCHEMA}.{self.name} ({columns})"


_OF_FIGURES = ("classes end after they start", "values are possible for their measure")
_OF_PERIODS = ("periods do not end before they start",)

_TABLES = (
    Table(
        "runs",
        "a run",
        "run_id started_at finished_at status command settings code_version prefect_run_id?",
        key="run_id",
    ),
    Table("jobs", "a job that a run completed", "run_id job_key"),
    Table(
        "sources",
        "a file or response",
        "source_id run_id dataset name sha256 loaded_at origin size_bytes content_key hints retracted_run_id?",
        key="source_id",
    ),
    Table(
        "ledger",
        "an inbox file or API response, as a refresh last read it",
        "dataset path content_key hints errors context since",
        key="dataset path",
    ),
    Table("source_bytes", "a piece of a source's bytes", "sha256 part size_bytes zstd", key="sha256 part"),
    Table("regions", "an area", "region_id region region_code? level? parent_id? kemendagri_code?", key="region_id"),
    Table("aliases", "a saved name", "alias region_id", key="alias"),
    Table(
        "series",
        "the figures of one source, region, measure, sex and year",
        "series_id source_id dataset region_id measure sex year year_end? layout series_total digest basis? flag? "
        "is_current reference_date?",
        key="series_id",
        rules=_OF_PERIODS,
    ),
    Table(
        "figures",
        "a cleaned figure",
        "series_id age_start? age_end? value sheet? cell",
        key="series_id age_start",
        rules=_OF_FIGURES,
        checked_with="measure",
    ),
    Table(
        "models",
        "a model",
        "model_id run_id dataset region_id method scenario base_year from_year? step_years steps open_age sex "
        "fingerprint settings is_current is_stale is_latest lambda1 lambda1_closed? lambda1_final rates_vary "
        "annual_growth trend is_dominant r0? replacement_multiplier? generation_years? damping_ratio? momentum? "
        "limit_constant? stable_from_step? nrr? momentum_closed? horizon_year",
        key="model_id",
    ),
    Table("model_requests", "a model that a run built or asked for again", "run_id model_id asked"),
    Table("inputs", "a series that a model used", "model_id series_id role"),
    Table(
        "harmonised",
        "a figure as a model used it",
        "model_id measure sex year year_end? age_start? age_end? value how",
        key="model_id measure sex year age_start",
        rules=(*_OF_FIGURES, *_OF_PERIODS, "populations tile the age range"),
    ),
    Table(
        "rates",
        "a class of one sex",
        "model_id sex age_start age_end? a b asfr? life_table_b? cohort_ratio?",
        key="model_id sex age_start",
        tiled_by="model_id sex",
    ),
    Table(
        "later_rates",
        "a class in a step after the first; a and b are those of the model's own sex",
        "model_id step age_start a b male_a? male_b?",
        key="model_id step age_start",
    ),
    Table(
        "matrix",
        "a non-zero entry of L",
        "model_id row_index col_index value",
        key="model_id row_index col_index",
        rules=("entries are where a Leslie matrix has them", "entries are positive rates"),
    ),
    Table(
        "projections",
        "a class in a year",
        "model_id year step? age_start age_end? female? male? unsexed? spread? noise?",
        key="model_id year age_start",
        tiled_by="model_id year",
        rules=("persons are female or unsexed",),
    ),
    Table(
        "indicators",
        "a model in a year",
        "model_id year step? sex total female? male? spread? noise? growth? median_age? dependency_ratio? "
        "youth_dependency_ratio? old_dependency_ratio? sex_ratio? women_15_49? age_7_12? age_13_15? age_16_18? "
        "age_60_plus? age_65_plus? tfr? life_expectancy_female? life_expectancy_male?",
        key="model_id year",
    ),
    Table(
        "components",
        "one sex's births and deaths between two stored years",
        "model_id sex year year_end births deaths imr?",
        key="model_id sex year",
    ),
    Table(
        "controls",
        "a model under --control-to",
        "model_id control_to control_region_id? detail? first_year? last_year? base_gap?",
        key="model_id",
    ),
    Table("eigenvalues", "an eigenvalue", "model_id rank real_part imag_part modulus", key="model_id rank"),
    Table("polynomial", "a non-zero term", "model_id power coefficient", key="model_id power"),
    Table(
        "stable",
        "a class in the long run",
        "model_id age_start age_end? stable_share? reproductive_value? sensitivity_a? sensitivity_b? elasticity_a? "
        "elasticity_b? class_harvest? class_yield?",
        key="model_id age_start",
        tiled_by="model_id",
    ),
    Table(
        "transients",
        "a model's way to its stable structure",
        "model_id keyfitz_delta? reactivity? max_amplification? max_attenuation? inertia? reactivity_upper? "
        "reactivity_lower? max_amplification_upper? max_attenuation_lower? inertia_upper? inertia_lower? "
        "uniform_harvest?",
        key="model_id",
    ),
    Table(
        "findings",
        "a finding",
        "run_id model_id? source_id? series_id? region_id? code severity message wording details",
    ),
    Table(
        "backtests",
        "a method's error for one region and sex",
        "run_id dataset region_id candidate method? sex from_year? base_year target_year actual projected "
        "total_error_percent age_error_percent total_covered? classes_covered?",
        key="run_id region_id candidate sex target_year",
    ),
)
TABLES = {table.name: table for table in _TABLES}

# Checked in the same way, but only handed on.
_UNSTORED = (
    Table("cells", "a cell that `load` took for a figure", "place year row column"),
    Table(
        "observations",
        "a cleaned figure, as `read_table` and the task `clean` give it",
        "region_id region region_code? measure sex year year_end? age_start? age_end? value sheet? cell "
        "reference_date?",
        rules=(*_OF_FIGURES, *_OF_PERIODS),
    ),
)
UNSTORED_TABLES = {table.name: table for table in _UNSTORED}
