"""Slow checks that the project runs where its readers are. make platforms runs them."""
