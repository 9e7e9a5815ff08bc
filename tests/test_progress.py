"""Long loops are counted on standard error, and short ones are silent."""

import pytest

from runoff.progress import counted


@pytest.mark.parametrize(("patience", "shown"), [(60, False), (-1, True)])
def test_only_slow_work_shows(monkeypatch, capsys, patience, shown):
    monkeypatch.setattr("runoff.progress.PATIENCE", patience)
    assert list(counted(range(5), "Sampling")) == [0, 1, 2, 3, 4]
    assert ("Sampling" in capsys.readouterr().err) == shown
