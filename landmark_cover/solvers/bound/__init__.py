"""How few sensors any plan could have. Nothing here is imported until a bound is asked for."""
