"""A plan for people and other tools: text, pictures and exports."""
