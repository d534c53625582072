"""Targets, the toolchain, and building and flashing bitstreams."""
