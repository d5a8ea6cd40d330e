"""The tests need `coordinator` on the PATH. `go test ./cmd/coordinator -run Python` provides it."""

import subprocess
from pathlib import Path

import pytest

SWEEPS = {
    # Unsorted axes, two methods, infeasible points, missing outputs, and curves that share an abscissa.
    "awkward": """{model: lif, methods: [exact, monte-carlo], monte_carlo: {duration: 20 s, seed: 7},
        outputs: [rate, cv, tau_mu_exp, response_mu, response_sigma, density], at: {frequency: [30, 3], v: [5, 12, 19]},
        parameters: {mu: [20, -40, 16.1], sigma: {from: 6, to: 2, points: 4}, v_reset: [10, 25]}}""",
    "listed": "{model: lif, points: points.csv, parameters: {sigma: [2, 3]}}",
    "single": "{model: lif, parameters: {mu: 15, sigma: 4}}",
    "aln": """{model: eif, outputs: [rate, mean_v, tau_mu_exp, tau_sigma_exp], parameters: {mu: [140, 60, -20],
        sigma: [1.5811388300841898, 15.811388300841898], tau_r: [1.5, 2], v_rest: -65, v_t: -50, v_reset: -70,
        v_th: -40}}""",
}


@pytest.fixture(scope="session")
def database(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("a folder?#%")
    (folder / "points.csv").write_text("mu,tau_r\n15,1\n12,3\n15,0\n")
    for name, text in SWEEPS.items():
        (folder / f"{name}.yaml").write_text(text)
        subprocess.run(["coordinator", "run", f"{name}.yaml", "--cores=1", "--db=test.db"], cwd=folder, check=True)
    return folder / "test.db"
