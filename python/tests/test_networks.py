"""Networks of pandapower and PyPSA that we did not write, against those tools' own optimisers."""

import subprocess
import sys
import tarfile
import warnings
from pathlib import Path

import pandapower
import pandapower.networks
import pandas as pd
import pypsa
import pytest
from pytest import approx

import scedlab

pytestmark = pytest.mark.filterwarnings("ignore::scedlab.Note", "ignore::FutureWarning", "ignore::DeprecationWarning")


@pytest.mark.parametrize("name", ["case9", "case14", "case24_ieee_rts", "case30", "case39", "case118", "case300"])
def test_pandapower_gives_the_cost_of_rundcopp(name: str) -> None:
    net = getattr(pandapower.networks, name)()
    solution = scedlab.solve(scedlab.Case.from_pandapower(net))
    pandapower.rundcopp(net)
    assert solution.cost == approx(net.res_cost, rel=1e-6)


def test_pandapowers_elements_keep_their_names() -> None:
    net = pandapower.networks.case30()
    net.line["max_loading_percent"] = 75.0
    pandapower.create_sgen(net, 10, 20.0, index=7, controllable=False)
    solution = scedlab.solve(scedlab.Case.from_pandapower(net))
    pandapower.rundcopp(net)
    assert len(solution.binding_lines) > 0
    for name, mw in solution.units.set_index("name")["dispatch_mw"].items():
        table, index = name.split()
        assert mw == approx(net[f"res_{table}"].at[int(index), "p_mw"], abs=1e-3)
    assert solution.lines.set_index("name")["flow_mw"]["line 9"] == approx(net.res_line.at[9, "p_from_mw"], abs=1e-3)
    assert solution.prices["price"].tolist() == approx(net.res_bus["lam_p"].tolist(), abs=1e-3)

    case = scedlab.Case.from_pandapower(net, forecast=0.5, region=[{"name": "park", "units": ["sgen 7"]}])
    assert case.regions.at["park", "forecast_mw"] == 10
    units = scedlab.solve(case, [-0.1, 0.1]).units.drop(columns="row")
    assert scedlab.check(case, units, [0.05]).validation.violation_rate == 0
    with pytest.raises(scedlab.InputError, match="none of its lines is named 'line 99'"):
        case.replace(outages=["line 99"])


def example(name: str) -> pypsa.Network:
    """PyPSA's examples come with its source, which is kept in this environment."""
    folder = Path(sys.prefix, "pypsa-source")
    archive = folder / f"pypsa-{pypsa.__version__}.tar.gz"
    if not archive.exists():
        options = ["--quiet", "--no-deps", "--no-binary=pypsa", f"--dest={folder}", f"pypsa=={pypsa.__version__}"]
        subprocess.run([sys.executable, "-m", "pip", "download", *options], check=True)
    with tarfile.open(archive) as source:
        member = source.extractfile(f"pypsa-{pypsa.__version__}/examples/networks/{name}/{name}.nc")
        Path("example.nc").write_bytes(member.read())
    return pypsa.Network("example.nc")


def without_what_is_left_out(network: pypsa.Network) -> pypsa.Network:
    network.remove("StorageUnit", network.storage_units.index)
    network.remove("GlobalConstraint", network.global_constraints.index)
    for table, nominal in ((network.generators, "p_nom"), (network.links, "p_nom"), (network.lines, "s_nom")):
        table[f"{nominal}_extendable"] = False
    return network


def compare(network: pypsa.Network, place: int) -> scedlab.Solution:
    snapshot = network.snapshots[place]
    solution = scedlab.solve(scedlab.Case.from_pypsa(network, snapshot))
    assert network.optimize(network.snapshots[[place]], log_to_console=False) == ("ok", "optimal")
    assert solution.cost * network.snapshot_weightings["objective"][snapshot] == approx(network.objective, rel=1e-6)
    return solution


@pytest.mark.parametrize("hour", [3, 19])
def test_germany_in_pypsa_has_the_cost_and_the_prices_of_its_optimiser(hour: int) -> None:
    network = without_what_is_left_out(example("scigrid-de"))
    solution = compare(network, hour)
    assert len(solution.binding_lines) > 5
    differences = solution.prices.set_index("name")["price"] - network.buses_t.marginal_price.iloc[hour]
    # Where the optimum is degenerate, prices are not unique.
    assert (differences.abs() < 1e-3).mean() > 0.9


@pytest.mark.parametrize("lossy", [False, True])
def test_links_and_dc_networks_in_pypsa_have_the_cost_of_its_optimiser(lossy: bool) -> None:
    network = without_what_is_left_out(example("ac-dc-meshed"))
    network.lines["s_nom"] = 900.0
    if lossy:
        network.links[["efficiency", "marginal_cost", "p_nom"]] = [0.9, 0.01, 700.0]
        network.generators["marginal_cost_quadratic"] = 1e-3
        network.add("Generator", "sink", bus="Norway", sign=-1, p_nom=50, marginal_cost=-20)
        network.add("Generator", "fixed", bus="London", p_nom=50, p_set=30, marginal_cost=99)
    else:
        network.add("Generator", "off", bus="London", p_nom=500, active=False)
    assert set(compare(network, 5).dc_lines["name"]) == set(network.links.index)


def test_what_pypsa_has_and_the_model_lacks_is_named() -> None:
    network = example("storage-hvdc")
    network.generators.loc[network.generators.index[0], "committable"] = True
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        scedlab.Case.from_pypsa(network, network.snapshots[0])
    notes = "\n".join(str(warning.message) for warning in heard if warning.category is scedlab.Note)
    for words in (network.storage_units.index[0], "global constraints", "extendable Line", "committable Generator"):
        assert words in notes
    with pytest.raises(scedlab.InputError, match="not one of its snapshots"):
        scedlab.Case.from_pypsa(network)


def test_a_farm_in_pypsa_is_forecast_at_what_is_available() -> None:
    network = without_what_is_left_out(example("scigrid-de"))
    farms, snapshot = network.generators.query("carrier == 'Wind Offshore'"), network.snapshots[12]
    region = {"name": "sea", "units": farms.index}
    case = scedlab.Case.from_pypsa(network, snapshot, region=[region], curtailment_price=0)
    available = (farms["p_nom"] * network.generators_t.p_max_pu.loc[snapshot, farms.index]).sum()
    assert case.regions.at["sea", "forecast_mw"] == approx(available)
    solution = scedlab.solve(case, pd.DataFrame({"sea": [0.0]}))
    assert solution.cost == approx(compare(network, 12).cost, rel=1e-6)
    assert set(solution.curtailment["name"]) == set(farms.index)


def triangle(carrier: str = "AC") -> pypsa.Network:
    network = pypsa.Network()
    network.add("Bus", ["a", "b", "c"], v_nom=110, carrier=carrier)
    network.add("Line", ["ab", "bc", "ac"], bus0=list("aba"), bus1=list("bcc"), x=1, r=[1, 1, 8], s_nom=[200, 200, 50])
    network.add("Generator", ["cheap", "dear"], bus=["a", "c"], p_nom=300, marginal_cost=[10, 50])
    network.add("Load", "town", bus="c", p_set=150)
    return network


def test_odd_networks_of_pypsa_have_the_cost_of_its_optimiser() -> None:
    compare(triangle("electricity"), 0)
    shifted = triangle()
    shifted.add("Transformer", "shifter", bus0="a", bus1="c", x=0.01, s_nom=40, phase_shift=0.2, tap_ratio=1.1)
    compare(shifted, 0)
    # The demand is in units that consume, and is far above the load.
    exporting = triangle()
    exporting.loads["p_set"] = 1.0
    exporting.add("Bus", "abroad")
    exporting.add("Link", "cable", bus0="a", bus1="abroad", p_nom=200)
    exporting.add("Generator", ["one", "two"], bus="abroad", p_nom=80, sign=-1, marginal_cost=-30)
    assert compare(exporting, 0).cost == approx(161 * 10 - 160 * 30)


@pytest.mark.parametrize(
    ("table", "name", "column", "value"), [("lines", "ac", "x", 0), ("generators", "dear", "p_set", 400)]
)
def test_a_fault_in_pypsa_is_refused_by_name(table: str, name: str, column: str, value: float) -> None:
    network = triangle()
    getattr(network, table).loc[name, column] = value
    with pytest.raises(scedlab.InputError, match=f"'{name}'.*`{column}`"):
        scedlab.Case.from_pypsa(network)
