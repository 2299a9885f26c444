"""Bought parts on the bench: a first test of each, and a stand-in for each."""
