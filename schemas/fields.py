"""Every column's type and meaning, stated once for all tables and views."""

from __future__ import annotations

import sys
from dataclasses import dataclass

from schemas.vocabulary import CONTROL_DETAILS, LEVELS, MEASURES, METHODS, SEVERITIES, SEXES, TRENDS

# The bounds catch what cannot be, not what is unlikely: a survival rate of 2.7 must reach the check that explains it.
MOST_AGE = 150
MOST_RATIO = 1e6  # of one count to another; a study that mixes persons and thousands gets a few thousand
MOST_OFFSPRING = 1e9  # per mother and step; a textbook's fish lay millions of eggs
MOST_SHARE = 1 + 1e-6  # with room for rounding
FIRST_YEAR, LAST_YEAR = 1800, 2200  # of a published figure
MEASURE_RANGES = {  # the least and the most that a figure can be, in persons or per 1
    "population": (0, 1e10),
    "population_total": (0, 1e10),
    "births": (0, 1e10),
    "deaths": (0, 1e10),
    "net_migration": (-1e10, 1e10),
    "asfr": (0, 1),
    "tfr": (0, 12),
    "life_expectancy": (10, 110),
    "mx": (0, 5),
    "qx": (0, 1),
    "a": (0, MOST_OFFSPRING),
    "b": (0, 10),
    "infant_mortality": (0, 0.6),
}
_LARGEST = {
    "SMALLINT": 2**15 - 1,
    "INTEGER": 2**31 - 1,
    "BIGINT": 2**63,
    "FLOAT": 3.4e38,
    "DOUBLE": sys.float_info.max,
}
_KINDS = {"VARCHAR": "text", "BOOLEAN": "true or false", "TIMESTAMP": "a time", "DATE": "a time", "BLOB": "bytes"}


@dataclass(frozen=True)
class Field:
    sql_type: str
    description: str
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        return _KINDS.get(self.sql_type, "number")

    @property
    def is_integer(self) -> bool:
        return "INT" in self.sql_type

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and greatest value of a number: the field's own limits, or else those of its SQL type."""
        largest = _LARGEST[self.sql_type]
        return -largest if self.minimum is None else self.minimum, largest if self.maximum is None else self.maximum


def _id(description: str) -> Field:
    return Field("INTEGER", description, 0)


def _small(description: str, minimum: int = 0, maximum: int | None = None) -> Field:
    return Field("SMALLINT", description, minimum, maximum)


def _year(description: str) -> Field:
    return _small(description, FIRST_YEAR)


def _age(description: str) -> Field:
    return _small(description, 0, MOST_AGE)


def _text(description: str, choices: tuple[str, ...] = ()) -> Field:
    return Field("VARCHAR", description, choices=choices)


def _amount(description: str, maximum: float | None = None) -> Field:
    return Field("DOUBLE", description, 0, maximum)


def _ratio(description: str) -> Field:
    return _amount(description, MOST_RATIO)


def _share(description: str) -> Field:
    return _amount(description, MOST_SHARE)


def _years_lived(description: str) -> Field:
    return _amount(description, MOST_AGE)


def _growth(description: str) -> Field:
    return Field("DOUBLE", description, -1)


def _signed(description: str) -> Field:
    return Field("DOUBLE", description)


def _flag(description: str) -> Field:
    return Field("BOOLEAN", description)


FIELDS: dict[str, Field] = {
    # Runs and sources
    "run_id": _id("The run that wrote this row."),
    "started_at": Field("TIMESTAMP", "When the run began, in UTC."),
    "finished_at": Field("TIMESTAMP", "When the run ended, in UTC."),
    "status": _text("succeeded, partial (something was refused) or failed.", ("succeeded", "partial", "failed")),
    "command": _text("What was asked: run, load, demo, refresh and so on."),
    "settings": _text("The settings, as JSON."),
    "code_version": _text("Version of bps-leslie, with a hash of all that can change a reading or a model."),
    "prefect_run_id": _text("The Prefect flow run; NULL under --direct."),
    "job_key": _text("Hash of a job's dataset, settings, regions and code version."),
    "source_id": _id("The file or API response."),
    "dataset": _text("The named series of sources that may be combined."),
    "name": _text("The file's name."),
    "origin": _text("The path or address that it came from."),
    "sha256": _text("SHA-256 of its bytes."),
    "content_key": _text("Hash of its content; for an API response, without the time of the request."),
    "size_bytes": Field("BIGINT", "Size as received.", 0),
    "hints": _text("What the user said about it with --as-* and --sheet, as JSON."),
    "loaded_at": Field("TIMESTAMP", "When it was loaded, in UTC."),
    "retracted_run_id": _id("The run that retracted the source; NULL while it stands."),
    "part": _id("Position of this piece in the file, from 0."),
    "zstd": Field("BLOB", "A piece of the file, compressed with Zstandard."),
    "path": _text("An inbox file's path from leslie.toml, or a response's address."),
    "errors": _text("Why it was refused, as JSON."),
    "context": _text("All else that decided the reading: while it stands, the file is not read again."),
    "since": _id("Sources with a lower id are not readings of this version of the file."),
    # Regions
    "region_id": _id("The area."),
    "region": _text("The area's name. Names repeat: region_id tells areas apart."),
    "region_code": _text("BPS code; NULL if unknown."),
    "kemendagri_code": _text("The Ministry of Home Affairs' code, which is not the BPS code."),
    "level": _text("country, province, regency, district or village; NULL if unknown.", LEVELS),
    "parent_id": _id("region_id of the area that contains it."),
    "alias": _text("Another name for the area."),
    # Cells, before they are cleaned
    "place": _id("The area, among those that the file names."),
    "row": _id("The cell's row, from 0."),
    "column": _small("The cell's column, from 0."),
    # Figures
    "series_id": _id("The figures of one source, region, measure, sex and year."),
    "measure": _text("What is measured: " + ", ".join(MEASURES) + ".", MEASURES),
    "sex": _text("female, male or total.", SEXES),
    "year": _year("Calendar year, or first year of a period."),
    "year_end": _year("End of a period (2019 to 2024 is five years); NULL for a single year."),
    "reference_date": Field("DATE", "The day that a count refers to; 30 June unless the file or --as-date says."),
    "age_start": _age("First age of the class; NULL for a figure without ages."),
    "age_end": _age("Age at which the class ends, not included; NULL for the open class."),
    "value": _signed("The figure. Counts are persons, never thousands; rates are per 1, never per 1,000."),
    "sheet": _text("The workbook's sheet; NULL for other files."),
    "cell": _text("Where the figure stood: a cell such as C7, or a JSON path."),
    "layout": _text("The series' age classes, such as 0-5,5-10,10+; empty without ages."),
    "series_total": _signed("Sum of the series' figures."),
    "digest": Field("BIGINT", "Hash of the series' period, ages and values."),
    "basis": _text("The BPS series named by a footnote, such as census:2020."),
    "flag": _text("Code of the check that rejected these figures; only `classic` uses them. NULL if none did."),
    "how": _text("What was done to the published figure."),
    "role": _text("What the figures gave the model."),
    # Models
    "model_id": _id("The model."),
    "method": _text("How the rates were estimated; under `auto`, the method chosen.", METHODS),
    "scenario": _text("Name of the scenario; `baseline` takes the rates as the method gives them."),
    "base_year": _year("Year of the count that the projection starts from."),
    "from_year": _year("Year of the earlier count; NULL if only one was used."),
    "step_years": _small("Length of one step, in years.", 1),
    "steps": _small("Number of steps projected."),
    "horizon_year": _year("The year that the model answers for: that of --until, or else of the last step."),
    "open_age": _age("Start of the last class as published, before any split."),
    "fingerprint": Field("BIGINT", "Hash of the model's inputs, settings and code version."),
    "is_current": _flag("Newest for its dataset, region, method, scenario and base year; auto keeps one of its own."),
    "is_stale": _flag("A figure that it used has since been revised, rejected or retracted."),
    "is_latest": _flag("The answer to the last request for its dataset, region, scenario and method (or auto)."),
    "asked": _text("The method as it was asked for, which may be auto."),
    "lambda1": _amount("Dominant eigenvalue of L: long-run growth factor per step, at the first step's rates."),
    "lambda1_closed": _amount("lambda1 without migration; NULL where migration cannot be told from mortality."),
    "lambda1_final": _amount("lambda1 at the last step's rates."),
    "rates_vary": _flag(
        "Rates change by step; `rates`, `matrix` and the eigen-analysis describe the first step, and `step_rates` all."
    ),
    "annual_growth": _growth("Long-run growth per year, as a fraction: lambda1 ^ (1 / step_years) - 1."),
    "trend": _text("The long-run verdict: growing, shrinking or stationary.", TRENDS),
    "is_dominant": _flag("No other eigenvalue has lambda1's modulus, so that age shares converge."),
    "r0": _amount("R0 of L: daughters per newborn girl over her life, with the migration that is in b."),
    "nrr": _amount("Net reproduction rate: r0 without migration; NULL where that cannot be told from mortality."),
    "replacement_multiplier": _amount("Factor on every a that would make lambda1 = 1: 1 / r0."),
    "generation_years": _amount("Generation time: step_years x ln(r0) / ln(lambda1)."),
    "damping_ratio": _amount("lambda1 over the next largest modulus; NULL if that is 0."),
    "momentum": _amount("Final size over base size, were every a divided by r0; migration goes on."),
    "momentum_closed": _amount("Population momentum: the same at replacement fertility and without migration."),
    "limit_constant": _amount("The c of n(p) -> c x lambda1^p x (l_i / lambda1^(i-1)), in persons."),
    "stable_from_step": _small("First step from which every age share stays within 0.0001 of its stable share."),
    # Rates and eigen-analysis
    "a": _amount(
        "Children of this sex alive at the end of a step, per woman in this class at its start.", MOST_OFFSPRING
    ),
    "b": _ratio("Share found in the next class a step later; for the last class, the share that stays."),
    "male_a": _amount("The a of boys, where the model has both sexes.", MOST_OFFSPRING),
    "male_b": _ratio("The b of males, where the model has both sexes."),
    "asfr": _ratio("Births of both sexes per woman-year behind a; NULL under `classic`."),
    "life_table_b": _share("The life table's survival, without migration; NULL under `classic`."),
    "cohort_ratio": _ratio("The ratio seen between the two counts, per step; NULL with one count."),
    "row_index": _small("Row of L, from 1.", 1),
    "col_index": _small("Column of L, from 1.", 1),
    "rank": _small("Place by modulus; 1 is lambda1.", 1),
    "real_part": _signed("Real part."),
    "imag_part": _signed("Imaginary part."),
    "modulus": _amount("Absolute value."),
    "power": _small("Power of x."),
    "coefficient": _signed("Its coefficient in det(xI - L)."),
    "stable_share": _share("The class's share of the population in the long run."),
    "reproductive_value": _amount("Worth of one person in this class for future births; 1 in the first class."),
    "sensitivity_a": _amount("Change in lambda1 per unit change in a."),
    "sensitivity_b": _amount("Change in lambda1 per unit change in b."),
    "elasticity_a": _share("Proportional change in lambda1 per proportional change in a."),
    "elasticity_b": _share("Proportional change in lambda1 per proportional change in b."),
    # Transients and harvests. Sizes are those of a population of 1 under L / lambda1.
    "keyfitz_delta": _share("Keyfitz's distance: the share of the base count that is not in its stable class."),
    "reactivity": _amount("Size of the base count after one step, against a stable population's."),
    "max_amplification": _amount("Its greatest size ever, against a stable population's; 1 if it never rises."),
    "max_attenuation": _amount("Its least size ever, against a stable population's; 1 if it never falls."),
    "inertia": _amount("The size at which it settles, against a stable population's; NULL unless lambda1 is dominant."),
    "reactivity_upper": _amount("The greatest reactivity of any population."),
    "reactivity_lower": _amount("The least reactivity of any population: the first-step attenuation."),
    "max_amplification_upper": _amount("The greatest max_amplification of any population."),
    "max_attenuation_lower": _amount("The least max_attenuation of any population."),
    "inertia_upper": _amount("The greatest inertia of any population."),
    "inertia_lower": _amount("The least inertia of any population."),
    "uniform_harvest": _share("Share of every class to take each step for a steady population; NULL if it shrinks."),
    "class_harvest": _share("Share of this class alone to take each step for a steady population; NULL if none does."),
    "class_yield": _share("That harvest, as a share of the whole steady population just before it."),
    # Projections
    "step": _small("Steps from the base year, which is 0; NULL for a year between steps, from --yearly or --until."),
    "persons": _amount("Projected persons."),
    "persons_low": _amount("Lower end of the 80% interval; NULL under `classic`."),
    "persons_high": _amount("Upper end of the 80% interval; NULL under `classic`."),
    "female": _amount("Females; NULL where the data has no sex."),
    "male": _amount("Males; NULL where the data has none."),
    "unsexed": _amount("Persons, where the data has no sex."),
    "spread": Field("FLOAT", "Half-width of the 80% interval of a large count, in logarithms.", 0),
    "noise": Field("FLOAT", "What chance adds to the squared half-width, per person.", 0),
    "total": _amount("Persons of all ages."),
    "total_low": _amount("Lower end of the total's 80% interval; NULL under `classic`."),
    "total_high": _amount("Upper end of the total's 80% interval; NULL under `classic`."),
    "growth": _growth(
        "Growth per year, as a fraction: since the step before, or between steps since the round year before. "
        "Under --yearly, since the year before."
    ),
    "median_age": _years_lived("Median age in years."),
    "dependency_ratio": _amount("Persons under 15 or 65 and over, per 100 aged 15-64."),
    "youth_dependency_ratio": _amount("Persons under 15 per 100 aged 15-64."),
    "old_dependency_ratio": _amount("Persons 65 and over per 100 aged 15-64."),
    "sex_ratio": _amount("Males per 100 females."),
    "women_15_49": _amount("Women aged 15-49."),
    "age_7_12": _amount("Persons of primary-school age (SD)."),
    "age_13_15": _amount("Persons of junior-secondary age (SMP)."),
    "age_16_18": _amount("Persons of senior-secondary age (SMA)."),
    "age_60_plus": _amount("Persons aged 60 and over; NULL if the open class starts younger."),
    "age_65_plus": _amount("Persons aged 65 and over; NULL if the open class starts younger."),
    "tfr": _ratio("Total fertility rate implied for the step that starts in or covers this year."),
    "life_expectancy_female": _years_lived("Female life expectancy at birth of that step's life table."),
    "life_expectancy_male": _years_lived("Male life expectancy at birth of that step's life table."),
    "births": _amount("Births of this sex in the period."),
    "deaths": _amount("Deaths in the period, also of those born in it."),
    "imr": _amount("Infant mortality rate: deaths before age 1 per 1,000 births; NULL under `classic`.", 1000),
    # Official projections
    "control_to": _text("The dataset that holds the official projection."),
    "control_region_id": _id("Whose official figures were used: the region's own, or those of an area around it."),
    "detail": _text("What the sums agree by: age and sex, age, sex or total.", CONTROL_DETAILS),
    "first_year": _year("First year that is controlled; NULL if the model could not be controlled."),
    "last_year": _year("Last year that is controlled; NULL if the model could not be controlled."),
    "base_gap": _growth("The areas' base count over the official figure, less 1; NULL if the series starts later."),
    "is_controlled": _flag("--control-to scaled this year to an official projection; never the base year."),
    # Findings
    "code": _text("What kind of finding."),
    "severity": _text("note, warning (built, read this first) or error (refused).", SEVERITIES),
    "message": _text("The finding, in English."),
    "wording": _text("Key of its wording, from which a report makes the Indonesian."),
    "details": _text("The figures and names in the message, as JSON."),
    # Back-tests
    "candidate": _text("The method or baseline tested."),
    "target_year": _year("Year of the count that was projected to."),
    "actual": _amount("Persons counted in the target year."),
    "projected": _amount("Persons projected for the target year."),
    "total_error_percent": _amount("Absolute error of the total, as a percentage of the count."),
    "age_error_percent": _amount("Sum of the classes' absolute errors, as a percentage of the counted total."),
    "total_covered": _flag("The counted total lies in the 80% interval; NULL for baselines."),
    "classes_covered": _share("Share of classes whose count lies in the 80% interval; NULL for baselines."),
}
