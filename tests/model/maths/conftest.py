import json

import numpy as np
import pytest


@pytest.fixture
def oracle(shared):
    """oracle(file, case) gives its inputs as arrays, and a function that checks a value against its expected one."""

    def load(name, case=None):
        document = json.loads(shared(f"oracles/{name}.json").read_text(encoding="utf-8"))
        document = document["cases"][case] if case else document

        def agrees(key, value, tolerance=None):
            expected = document["expected"][key]
            np.testing.assert_allclose(value, expected["value"], rtol=0, atol=tolerance or expected["abs_tolerance"])

        agrees.document = document
        return {key: np.array(value, dtype=float) for key, value in document["inputs"].items()}, agrees

    return load
