"""cocotb benches, which pytest launches."""
