"""Simulation: the compiled core, the virtual board and the cocotb benches."""
