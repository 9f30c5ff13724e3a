"""Made-up populations in the plain input format, for the tests of reports, exports and comparisons."""

import csv
import json

import numpy as np

AGES = [*(f"{age}-{age + 4}" for age in range(0, 75, 5)), "75+"]
SCRIPT = "</script><script>window.broken=1</script><img src=x>"
FORMULA = "=1+1"
MARKUP = r"../Ré $x_{1}^$ 50% & #~\input{no} 京"


def write_counts(path, regions, years=(2015, 2020), sexes=("female", "male"), seed=1):
    """Each region has its own size and steepness, and grows a little between the counts."""
    random = np.random.default_rng(seed)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["region", "year", "measure", "sex", "age", "value"])
        for region in regions:
            size, slope = random.uniform(8_000, 90_000), random.uniform(0, 0.04)
            shape = np.exp(-slope * np.arange(16) - (np.arange(16) / 14) ** 5)
            for year in years:
                for sex in sexes:
                    persons = size * shape * np.exp(slope / 5 * (year - 2015)) * random.normal(1, 0.012, 16)
                    writer.writerows(
                        [region, year, "population", sex, a, round(n)] for a, n in zip(AGES, persons, strict=True)
                    )
    return path


def write_rates(path, region, a, b, persons):
    """A study's table with given rates and ten-year classes."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["region", "year", "measure", "sex", "age", "value"])
        for measure, values in (("population", persons), ("a", a), ("b", b)):
            writer.writerows(
                [region, 2020, measure, "female", f"{10 * i}-{10 * i + 9}", v] for i, v in enumerate(values)
            )
    return path


def square(left, bottom=-7, side=1):
    return [[left, bottom], [left + side, bottom], [left + side, bottom + side], [left, bottom + side], [left, bottom]]


def write_boundaries(path, properties, polygons=None):
    """A feature for each of `properties`: by default, squares in a row."""
    polygons = polygons or [[square(100 + i)] for i in range(len(properties))]
    features = [
        {"type": "Feature", "properties": own, "geometry": {"type": "Polygon", "coordinates": polygon}}
        for own, polygon in zip(properties, polygons, strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8")
    return path


def write_totals(path, totals):
    """`totals` has each region's persons by year."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["region", "year", "measure", "sex", "age", "value"])
        for region, by_year in totals.items():
            writer.writerows([region, year, "population_total", "total", "", n] for year, n in by_year.items())
    return path
