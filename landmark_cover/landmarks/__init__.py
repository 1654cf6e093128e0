"""Points that stand for the demand, and which sensors see them. Every solver works on these."""
