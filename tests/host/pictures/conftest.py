import io
import warnings

import numpy as np
import pytest
from PIL import Image


@pytest.fixture(autouse=True)
def unexpected_warnings_fail():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        warnings.simplefilter("error", RuntimeWarning)
        yield


@pytest.fixture
def rows():
    """A picture with no symmetry, so that any flip, turn or inversion shows."""
    return ["####.", "#....", "###..", "#...."]


@pytest.fixture
def ink(rows):
    return np.array([[symbol == "#" for symbol in row] for row in rows])


@pytest.fixture
def save(tmp_path):
    """Write text, bytes, an array or an image under `tmp_path`, and return its path."""

    def save(name, content, **options):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, Image.Image):
            content.save(path, **options)
        elif isinstance(content, np.ndarray):
            buffer = io.BytesIO()
            np.save(buffer, content)
            path.write_bytes(buffer.getvalue())
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
