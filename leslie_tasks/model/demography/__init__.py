"""The estimation of mortality, fertility and migration. The methods are built from these modules."""
