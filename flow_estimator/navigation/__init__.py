"""Dead reckoning by the filter, and the check of it on data that has a velocity."""
