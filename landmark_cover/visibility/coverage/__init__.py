"""The coverage that a plan reports, measured without the solver's landmarks."""
