"""The closed sets of words that columns may hold."""

SEXES = ("female", "male", "total")
POPULATION_MEASURES = ("population", "population_total")  # by age, and without ages
COUNT_MEASURES = (*POPULATION_MEASURES, "births", "deaths", "net_migration")
RATE_MEASURES = ("asfr", "tfr", "life_expectancy", "mx", "qx", "a", "b", "infant_mortality")
MEASURES = COUNT_MEASURES + RATE_MEASURES
USUAL_MONTH, USUAL_DAY = 6, 30  # of a count that states no date
LEVELS = ("country", "province", "regency", "district", "village")
SEVERITIES = ("note", "warning", "error")
TRENDS = ("growing", "shrinking", "stationary")
CONTROL_DETAILS = ("age and sex", "age", "sex", "total")
STABLE_COLUMNS = (
    "stable_share",
    "reproductive_value",
    "sensitivity_a",
    "sensitivity_b",
    "elasticity_a",
    "elasticity_b",
)

# The registry of methods. Each is the module of that name in leslie_tasks/model/methods.
CLASSIC = "classic"
METHODS = (CLASSIC, "cohort-change", "cohort-component", "blended")
