from pathlib import Path

import h5py
import numpy as np
import pytest

import ifsweep

# The cells at mu = 7 mV/ms in the table that neurolib ships (MIT licence, copyright 2020 neurolib-dev), for
# sigma = 0.5 and 5 mV/sqrt(ms). Its time constants are no reference for ours; see docs/python.md.
SHIPPED = {
    "r_ss": pytest.approx([0.18094, 0.178359], rel=1e-3),
    "V_mean_ss": pytest.approx([-56.2321, -57.63], rel=1e-3),
}


def test_the_file_is_like_neurolibs(database: Path, tmp_path: Path) -> None:
    path = tmp_path / "aln.h5"
    dataset = ifsweep.open(database, "aln").sel(tau_r=1.5)
    ifsweep.to_neurolib(dataset, path)
    with h5py.File(path) as file:
        assert file["mu_vals"][()] == pytest.approx([-1, 3, 7])
        assert file["sigma_vals"][()] == pytest.approx([0.5, 5])
        assert list(file["params/t_ref"]) == [1.5]
        for name, values in SHIPPED.items():
            assert file[name].shape == (3, 2) and file[name].dtype == np.float64
            assert file[name][-1] == values, name
        for name in "tau_mu_exp", "tau_sigma_exp":
            assert dataset[name].units == "ms" and (file[name][()] == dataset[name].values[::-1]).all()
    assert list(tmp_path.iterdir()) == [path]


def test_what_neurolib_would_misread_is_refused(database: Path, tmp_path: Path) -> None:
    whole = ifsweep.open(database, "aln")
    good = whole.sel(tau_r=1.5)
    for dataset, message in [
        (ifsweep.open(database, "single"), "this is lif"),
        (whole, "these are mu, sigma, tau_r"),
        (good.drop_vars("mean_v"), "needs the outputs mean_v"),
        (good.assign_coords(mu=[0, 1, 3]), "mu is not"),
        (good.assign(status=good.status.where(good.mu < 100, "unconverged")), "unconverged, the first at mu = 140"),
        (good.assign(rate=good.rate.where(good.mu > 0)), "2 of the cells have no rate"),
    ]:
        with pytest.raises(ValueError, match=message):
            ifsweep.to_neurolib(dataset, tmp_path / "aln.h5")
    assert not list(tmp_path.iterdir())
    with pytest.raises(FileExistsError):
        ifsweep.to_neurolib(good, database)
