from __future__ import annotations

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import xarray as xr
from helpers import assert_same_answer, command, refusal

import ifsweep
from ifsweep import _versions

pytestmark = pytest.mark.filterwarnings("error::ifsweep.IfsweepWarning")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


def test_a_file_gives_the_table_of_the_command(database: Path) -> None:
    for name in "awkward", "listed":
        assert ifsweep.run(database.parent / f"{name}.yaml").equals(ifsweep.open(database, name))


def test_a_dict_takes_arrays_and_ranges_and_is_extended(database: Path) -> None:
    parameters = {"mu": range(10, 13), "sigma": np.array([0.1 + 0.2, 4]), "tau_r": np.float64(1), "tau_s": None,
                  "v_reset": xr.DataArray([5, 10])}
    sweep = {"name": "τ 'a' \"b\"", "model": "lif", "parameters": parameters}
    table = ifsweep.run(sweep, "a.db", cores=1)
    assert table.identical(ifsweep.open("a.db", "τ 'a' \"b\"")) and table.sigma[0] == 0.1 + 0.2
    assert np.array_equal(table.rate, ifsweep.compute("lif", mu=table.mu, sigma=table.sigma, v_reset=table.v_reset,
                                                      tau_r=1).rate)
    before = Path("a.db").read_bytes()
    assert ifsweep.run(sweep, "a.db").identical(table) and Path("a.db").read_bytes() == before
    parameters["mu"] = {"from": 10, "to": 14, "step": 1}
    assert ifsweep.run(sweep, "a.db").sel(mu=table.mu).equals(table)
    shutil.copy(database.parent / "points.csv", ".")
    listed = ifsweep.run({"model": "lif", "points": Path("points.csv"), "parameters": {"sigma": [2, 3]}})
    assert listed.equals(ifsweep.open(database, "listed"))


def test_bad_input_and_warnings() -> None:
    Path("bad.yaml").write_text("model: lif\nparameters:\n  mu: 15\n  sigma: -4\n")
    sweep: dict[str, Any] = {"model": "lif", "parameters": {"mu": 15, "sigma": -4}}
    for source, message in [("bad.yaml", refusal("run", "bad.yaml")), ("absent.yaml", refusal("run", "absent.yaml")),
                            (sweep, refusal("run", "bad.yaml").replace("bad.yaml:4", "sweep"))]:
        with pytest.raises(ValueError) as raised:
            ifsweep.run(source)  # type: ignore[arg-type]
        assert str(raised.value) == message
    with pytest.raises(ValueError, match="not a finite number"):
        ifsweep.run({"model": "lif", "parameters": {"mu": [15, np.nan], "sigma": 4}})
    with pytest.raises(ValueError, match="tau_s: .*timedelta64"):
        ifsweep.run({"model": "lif", "parameters": {"mu": 15, "sigma": 4, "tau_s": np.array([2000], "m8[ns]")}})
    with pytest.raises(ValueError, match="standard input"):
        ifsweep.run("-")
    assert not Path("ifsweep.db").exists()
    with pytest.warns(ifsweep.IfsweepWarning, match="tau_m looks like seconds"):
        ifsweep.run({"model": "lif", "parameters": {"mu": 15, "sigma": 4, "tau_m": 0.02}})
    with pytest.raises(ValueError, match="replace"):
        ifsweep.run({"model": "eif", "parameters": {"mu": 15, "sigma": 4}})


def test_rows_beyond_validity_point_to_a_better_method() -> None:
    point = {"mu": 8, "sigma": 4, "a_e": 1, "a_i": -1, "k": 50, "delta": 0.3, "tau_s": 2}
    with pytest.warns(ifsweep.IfsweepWarning, match="1 row with the status beyond-validity .*large-network"):
        ifsweep.run({"model": "lif-network", "parameters": point})


def test_a_sweep_of_a_network_can_be_run_and_queried() -> None:
    network = Path(__file__).parents[2] / "examples" / "networks" / "brunel-delay.yaml"
    table = ifsweep.run({"network": network, "parameters": {"g": [4.9, 5, 5.1]}})
    assert table.rate_E.sel(g=5).item() == pytest.approx(37.949697086)
    assert_same_answer(ifsweep.query("ifsweep.db", "sweep", outputs=["rate_E", "stable"], g=5),
                       command("query", "sweep", "--outputs=rate_E,stable", g=5))


def test_a_table_to_a_tolerance() -> None:
    box = {"mu": {"from": 12, "to": 25}, "sigma": 4}
    assert ifsweep.run({"model": "lif", "tolerance": "0.001%", "parameters": box}).complete
    mu = np.linspace(12, 25, 100)
    want = ifsweep.function("lif")(mu=mu, sigma=4)
    assert ifsweep.table_function("ifsweep.db", "sweep")(mu=mu) == pytest.approx(want, rel=1e-5)


def test_threads_take_turns_on_a_database() -> None:
    def run(mu: int) -> float:
        return float(ifsweep.run({"name": f"s{mu}", "model": "lif", "parameters": {"mu": mu, "sigma": 4}}).rate)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, [10, 15, 20])) == ifsweep.function("lif")(mu=[10, 15, 20], sigma=4).tolist()


def test_a_data_array_in_other_units_brings_a_warning() -> None:
    tau_s = xr.DataArray([2.0], dims="tau_s", attrs={"units": "s"})
    with pytest.warns(ifsweep.IfsweepWarning, match="tau_s has the attribute units='s'"):
        ifsweep.run({"model": "lif", "parameters": {"mu": 15, "sigma": 4, "tau_s": tau_s}})


def test_more_effort_and_a_merge() -> None:
    def sweep(mu: list[int], precision: str) -> dict[str, Any]:
        return {"model": "lif", "methods": ["monte-carlo"], "parameters": {"mu": mu, "sigma": 3},
                "monte_carlo": {"precision": precision}}
    ifsweep.run(sweep([16, 60], "4%"))
    with pytest.raises(ValueError, match="merge"):
        ifsweep.run(sweep([30], "1%"))
    table = ifsweep.run(sweep([30], "1%"), merge=True)
    assert table.equals(ifsweep.run(sweep([16, 30, 60], "1%"), "fresh.db"))
    origins = json.loads(table.attrs["origins"])
    assert [(origin["monte_carlo"]["precision"], origin["rows"]) for origin in origins] == [(0.04, 1), (0.01, 2)]
    with pytest.warns(ifsweep.IfsweepWarning, match="^sweep was simulated with precision 0.01"):
        assert ifsweep.run(sweep([16, 60], "4%")).identical(table)


def test_a_sweep_of_a_network_warns_of_corrections_to_its_methods(monkeypatch: pytest.MonkeyPatch) -> None:
    Path("n.yaml").write_text("{variables: {x: 1}, populations: {E: {model: lif, method: white, mu: x}}}")
    ifsweep.run({"network": "n.yaml", "parameters": {"x": [5, 6]}})
    corrections = [{"method": method, "version": version, "outputs": [], "note": "it was high"}
                   for method, version in [("white", 1), ("white", 99), ("exact", 99)]]
    monkeypatch.setattr(_versions, "release_notes", lambda: {"lif": {"corrections": corrections}})
    message = "sweep has 2 rows by mean-field from before version 99 of the method white of lif"
    with pytest.warns(ifsweep.IfsweepWarning, match=message) as caught:
        ifsweep.open("ifsweep.db", "sweep")
    assert len(caught) == 1
