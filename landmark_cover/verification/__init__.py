"""What a placement truly achieves, worked out without the solver's landmarks."""
