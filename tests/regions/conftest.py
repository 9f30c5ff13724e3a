import pandas as pd
import pytest


@pytest.fixture
def places():
    """places("Aceh", ("Kota Sabang", "regency", "1172", 0)): rows of name, level, code, parent, Kemendagri code."""

    def build(*rows):
        padded = [(row,) if isinstance(row, str) else tuple(row) for row in rows]
        padded = [row + (None, None, None, -1, None)[len(row) :] for row in padded]
        return pd.DataFrame(padded, columns=["name", "level", "code", "parent", "kemendagri_code"])

    return build
