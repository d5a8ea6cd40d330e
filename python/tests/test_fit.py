from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import command, refusal

import ifsweep


@pytest.fixture(scope="module")
def cells(tmp_path_factory: pytest.TempPathFactory) -> Path:
    database = tmp_path_factory.mktemp("fit") / "cells.db"
    parameters = {"rate_e": np.linspace(2500, 5500, 6), "rate_i": np.linspace(500, 1500, 6), "b": [10, 40], "tau_w": 50}
    ifsweep.run({"name": "cell", "model": "adex", "outputs": ["rate", "mean_w"], "parameters": parameters,
                 "monte_carlo": {"duration": "20 s"}}, db=database, cores=1)
    return database


def test_a_fit_is_that_of_the_command(cells: Path, tmp_path: Path) -> None:
    fit = ifsweep.fit(cells, "cell", b="40 pA", figure=tmp_path / "fit.svg")
    printed = command("fit", "cell", "--db", cells, b=40)
    assert fit.coefficients.tolist() == printed["coefficients"] and fit.distances == printed["distances"]
    assert "<svg" in (tmp_path / "fit.svg").read_text() and fit.code in str(fit)
    with pytest.raises(ValueError) as error:
        ifsweep.fit(cells, "cell")
    assert str(error.value) == refusal("fit", "cell", "--db", cells)


def test_the_lines_set_every_digit(cells: Path) -> None:
    fit = ifsweep.fit(cells, "cell", b=10)
    model = SimpleNamespace()
    exec(fit.code, {"numpy": np, "model": model})
    assert vars(model).keys() == fit.virtual_brain.keys() and model.b_e.tolist() == [10]
    for name, values in vars(model).items():
        assert values.dtype == float and np.array_equal(values, fit.virtual_brain[name])


def test_the_formula_at_any_input(cells: Path) -> None:
    fit = ifsweep.fit(cells, "cell", b=40)
    points = fit.points
    assert np.array_equal(fit.rate(points["rate_e"], points["rate_i"], points["w"]), points["formula"])
    assert np.allclose(fit.rate(points["rate_e"], points["rate_i"]), points["rate"], rtol=0.15, atol=0.5)
    assert fit.rate([[4000], [5000]], [600, 700, 800])[1, 2] == fit.rate(5000, 800)
    assert fit.rate(5000, 800, coefficients=[1] + [0] * 9) == 0
    for arguments in (-1, 5), (np.nan, 5), ("5 kHz", 5):
        with pytest.raises(ValueError, match="rate_e"):
            fit.rate(*arguments)
