"""Every column's type and meaning, stated once for all tables and views."""

from __future__ import annotations

from dataclasses import dataclass

from schemas.vocabulary import LEVELS, MEASURES, METHODS, SEXES


@dataclass(frozen=True)
class Field:
    sql_type: str
    description: str
    minimum: float | None = None
    choices: tuple[str, ...] = ()


def _id(description: str) -> Field:
    return Field("INTEGER", description)


def _small(description: str) -> Field:
    return Field("SMALLINT", description, 0)


def _text(description: str, choices: tuple[str, ...] = ()) -> Field:
    return Field("VARCHAR", description, choices=choices)


def _amount(description: str) -> Field:
    return Field("DOUBLE", description, 0)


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
    "code_version": _text("Version of bps-leslie, with a hash of the code that computes."),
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
    "context": _text("Hash of all else that decides a refusal: while it stands, the file is not read again."),
    "since": _id("Sources with a lower id are not readings of this version of the file."),
    # Regions
    "region_id": _id("The area."),
    "region": _text("The area's name. Names repeat: region_id tells areas apart."),
    "region_code": _text("BPS code; NULL if unknown."),
    "kemendagri_code": _text("The Ministry of Home Affairs' code, which is not the BPS code."),
    "level": _text("country, province, regency, district or village; NULL if unknown.", LEVELS),
    "parent_id": _id("region_id of the area that contains it."),
    "alias": _text("Another name for the area."),
    # Figures
    "series_id": _id("The figures of one source, region, measure, sex and year."),
    "measure": _text("What is measured: " + ", ".join(MEASURES) + ".", MEASURES),
    "sex": _text("female, male or total.", SEXES),
    "year": _small("Calendar year, or first year of a period."),
    "year_end": _small("End of a period (2019 to 2024 is five years); NULL for a single year."),
    "age_start": _small("First age of the class; NULL for a figure without ages."),
    "age_end": _small("Age at which the class ends, not included; NULL for the open class."),
    "value": _signed("The figure. Counts are persons, never thousands; rates are per 1, never per 1,000."),
    "sheet": _text("The workbook's sheet; NULL for other files."),
    "cell": _text("Where the figure stood: a cell such as C7, or a JSON path."),
    "layout": _text("The series' age classes, such as 0-5,5-10,10+; empty without ages."),
    "series_total": _signed("Sum of the series' figures."),
    "digest": Field("BIGINT", "Hash of the series' period, ages and values."),
    "basis": _text("The BPS series named by a footnote, such as census:2020."),
    "flag": _text("Code of the check that condemned these figures; only `classic` uses them. NULL if none did."),
    "how": _text("What was done to the published figure."),
    "role": _text("What the figures gave the model."),
    # Models
    "model_id": _id("The model."),
    "method": _text("How the rates were estimated; under `auto`, the method chosen.", METHODS),
    "scenario": _text("Name of the scenario; `baseline` takes the rates as the method gives them."),
    "base_year": _small("Year of the count that the projection starts from."),
    "from_year": _small("Year of the earlier count; NULL if only one was used."),
    "step_years": _small("Length of one step, in years."),
    "steps": _small("Number of steps projected."),
    "open_age": _small("Start of the last class as published, before any split."),
    "fingerprint": Field("BIGINT", "Hash of the model's inputs, settings and code version."),
    "is_current": _flag("Newest for its dataset, region, method, scenario and base year."),
    "is_stale": _flag("A figure that it used has since been revised, condemned or retracted."),
    "is_latest": _flag("The answer to the last request for its dataset, region, scenario and method (or auto)."),
    "asked": _text("The method as it was asked for, which may be auto."),
    "lambda1": _amount("Dominant eigenvalue of L: long-run growth factor per step, at the first step's rates."),
    "lambda1_closed": _amount("lambda1 without migration; NULL where migration cannot be told from mortality."),
    "lambda1_final": _amount("lambda1 at the last step's rates."),
    "rates_vary": _flag("Rates change by step; `rates`, `matrix` and the eigen-analysis describe the first step."),
    "annual_growth": _signed("Long-run growth per year, as a fraction: lambda1 ^ (1 / step_years) - 1."),
    "trend": _text("The long-run verdict: growing, shrinking or stationary.", ("growing", "shrinking", "stationary")),
    "is_dominant": _flag("No other eigenvalue has lambda1's modulus, so that age shares converge."),
    "r0": _amount("Net reproduction rate: daughters per newborn girl over her life."),
    "replacement_multiplier": _amount("Factor on every a that would make lambda1 = 1: 1 / r0."),
    "generation_years": _amount("Generation time: step_years x ln(r0) / ln(lambda1)."),
    "damping_ratio": _amount("lambda1 over the next largest modulus; NULL if that is 0."),
    "momentum": _amount("Final size over base size, were fertility at replacement from the base year on."),
    "limit_constant": _amount("The c of n(p) -> c x lambda1^p x (l_i / lambda1^(i-1)), in persons."),
    "stable_from_step": _small("First step from which every age share stays within 0.0001 of its stable share."),
    # Rates and eigen-analysis
    "a": _amount("Children of this sex alive at the end of a step, per woman in this class at its start."),
    "b": _amount("Share found in the next class a step later; for the last class, the share that stays."),
    "asfr": _amount("Births of both sexes per woman-year behind a; NULL under `classic`."),
    "life_table_b": _amount("The life table's survival, without migration; NULL under `classic`."),
    "cohort_ratio": _amount("The ratio seen between the two counts, per step; NULL with one count."),
    "row_index": _small("Row of L, from 1."),
    "col_index": _small("Column of L, from 1."),
    "rank": _small("Place by modulus; 1 is lambda1."),
    "real_part": _signed("Real part."),
    "imag_part": _signed("Imaginary part."),
    "modulus": _amount("Absolute value."),
    "power": _small("Power of x."),
    "coefficient": _signed("Its coefficient in det(xI - L)."),
    "stable_share": _amount("The class's share of the population in the long run."),
    "reproductive_value": _amount("Worth of one person in this class for future births; 1 in the first class."),
    "sensitivity_a": _amount("Change in lambda1 per unit change in a."),
    "sensitivity_b": _amount("Change in lambda1 per unit change in b."),
    "elasticity_a": _amount("Proportional change in lambda1 per proportional change in a."),
    "elasticity_b": _amount("Proportional change in lambda1 per proportional change in b."),
    # Projections
    "step": _small("Steps from the base year, which is 0; NULL for a year interpolated by --yearly."),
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
    "growth": _signed("Growth per year since the row before, as a fraction."),
    "median_age": _amount("Median age in years."),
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
    "tfr": _amount("Total fertility rate implied for the step that starts in or covers this year."),
    "life_expectancy_female": _amount("Female life expectancy at birth of that step's life table."),
    "life_expectancy_male": _amount("Male life expectancy at birth of that step's life table."),
    # Findings
    "code": _text("What kind of finding."),
    "severity": _text("note, warning (built, read this first) or error (refused).", ("note", "warning", "error")),
    "message": _text("The finding, in English."),
    "wording": _text("Key of its wording, from which a report makes the Indonesian."),
    "details": _text("The figures and names in the message, as JSON."),
    # Back-tests
    "candidate": _text("The method or baseline tested."),
    "target_year": _small("Year of the count that was projected to."),
    "actual": _amount("Persons counted in the target year."),
    "projected": _amount("Persons projected for the target year."),
    "total_error_percent": _amount("Absolute error of the total, as a percentage of the count."),
    "age_error_percent": _amount("Sum of the classes' absolute errors, as a percentage of the counted total."),
    "total_covered": _flag("The counted total lies in the 80% interval; NULL for baselines."),
    "classes_covered": _amount("Share of classes whose count lies in the 80% interval; NULL for baselines."),
}
