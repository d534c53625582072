"""One module for each board, with a tuple `TARGETS`."""
