"""Formal proofs: a harness for each claim, and the runner."""
