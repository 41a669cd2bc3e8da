"""Bayesian and Markov networks, from files and from libraries."""
