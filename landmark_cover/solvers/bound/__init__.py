"""Proves how many sensors any plan needs. Nothing here is imported until a bound is asked for.

Each landmark gets a price. A site's score is the total price of the landmarks that it sees. A plan
needs at least the price of what it must cover, divided by the highest score of any site.
"""
