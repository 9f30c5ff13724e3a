"""The closed sets of words that columns may hold."""

SEXES = ("female", "male", "total")
COUNT_MEASURES = ("population", "births", "deaths", "net_migration")
RATE_MEASURES = ("asfr", "tfr", "life_expectancy", "mx", "qx", "a", "b", "infant_mortality")
MEASURES = COUNT_MEASURES + RATE_MEASURES
LEVELS = ("country", "province", "regency", "district", "village")
METHODS = ("classic", "cohort-change", "cohort-component", "blended")
