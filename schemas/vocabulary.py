"""The closed sets of words that columns may hold."""

SEXES = ("female", "male", "total")
COUNT_MEASURES = ("population", "births", "deaths", "net_migration")
RATE_MEASURES = ("asfr", "tfr", "life_expectancy", "mx", "qx", "a", "b", "infant_mortality")
MEASURES = COUNT_MEASURES + RATE_MEASURES
LEVELS = ("country", "province", "regency", "district", "village")
SEVERITIES = ("note", "warning", "error")
TRENDS = ("growing", "shrinking", "stationary")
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
