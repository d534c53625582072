"""Parameters, theory, and the floating-point and bit-exact models. Nothing here needs Amaranth."""
