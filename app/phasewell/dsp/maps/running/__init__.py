"""The mathematics of the running contrast, which compares classes while their trials come."""
