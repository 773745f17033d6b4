"""Runs EPANET, SWMM and Cantera for the studies of studies.lua.

Usage: python solvers.py MODEL
Each line that it reads holds the inputs' values, and it answers with a line of outputs.
"""
import ctypes
import functools
import importlib
import importlib.util
import os
import pathlib
import sys
import tempfile
from collections.abc import Callable
from typing import Any

# The codes of EPANET's toolkit.
LINK_COUNT, LAST_PIPE_TYPE, DIAMETER, ROUGHNESS = 2, 1, 0, 2
ELEVATION, TANK_LEVEL, PRESSURE = 0, 8, 11
DURATION, DEMAND_MULTIPLIER, FIRST_ERROR = 0, 4, 101
HOUR = 3600


@functools.cache
def epanet() -> tuple[ctypes.CDLL, pathlib.Path]:
    """The library and the example networks that come with WNTR, which is slow to import."""
    package = importlib.util.find_spec("wntr")
    assert package and package.origin
    folder = pathlib.Path(package.origin).parent
    library = ctypes.CDLL(str(folder / "epanet/libepanet/linux-x64/libepanet22.so"))
    return library, folder / "library/networks"


class WaterNetwork:
    def __init__(self, example: str, demand: float) -> None:
        self.library, examples = epanet()
        self.project = ctypes.c_void_p()
        self.library.EN_createproject(ctypes.byref(self.project))
        self.do("EN_open", bytes(examples / example), os.fsencode(os.devnull), b"")
        self.do("EN_setoption", DEMAND_MULTIPLIER, ctypes.c_double(demand))
        links = self.read(ctypes.c_int, "EN_getcount", LINK_COUNT)
        self.pipes = [link for link in range(1, links + 1)
                      if self.read(ctypes.c_int, "EN_getlinktype", link) <= LAST_PIPE_TYPE]

    def do(self, function: str, *arguments: Any) -> None:
        status = self.library[function](self.project, *arguments)
        if status >= FIRST_ERROR:
            raise RuntimeError(f"{function} gave the error {status}")

    def read(self, kind: Any, function: str, *arguments: Any) -> Any:
        result = kind()
        self.do(function, *arguments, ctypes.byref(result))
        return result.value

    def index(self, node: str) -> Any:
        return self.read(ctypes.c_int, "EN_getnodeindex", node.encode())

    def of_pipe(self, pipe: int, code: int) -> Any:
        return self.read(ctypes.c_double, "EN_getlinkvalue", pipe, code)

    def set_roughness(self, pipe: int, value: float) -> None:
        self.do("EN_setlinkvalue", pipe, ROUGHNESS, ctypes.c_double(value))

    def set_node(self, node: str, code: int, value: float) -> None:
        self.do("EN_setnodevalue", self.index(node), code, ctypes.c_double(value))

    def pressures_of_a_day(self, nodes: list[int]) -> list[float]:
        """On each hour, in psi. It closes the network."""
        watched = [self.index(str(node)) for node in nodes]
        pressures: list[float] = []
        self.do("EN_settimeparam", DURATION, ctypes.c_long(24 * HOUR))
        self.do("EN_openH")
        self.do("EN_initH", 0)
        step = 1
        while step:
            if self.read(ctypes.c_long, "EN_runH") % HOUR == 0:
                pressures.extend(self.read(ctypes.c_double, "EN_getnodevalue", node, PRESSURE)
                                 for node in watched)
            step = self.read(ctypes.c_long, "EN_nextH")
        self.library.EN_deleteproject(self.project)
        return pressures


def net3(values: list[float]) -> list[float]:
    demand, small, middle, main, river, lake, *tanks = values
    network = WaterNetwork("Net3.inp", demand)
    frictionless = 199  # the roughness of the links that only join the sources
    for pipe in network.pipes:
        if network.of_pipe(pipe, ROUGHNESS) != frictionless:
            inches = network.of_pipe(pipe, DIAMETER)
            network.set_roughness(pipe, [small, middle, main][(inches >= 11) + (inches >= 17)])
    network.set_node("River", ELEVATION, river)
    network.set_node("Lake", ELEVATION, lake)
    for number, level in enumerate(tanks, 1):
        network.set_node(str(number), TANK_LEVEL, level)
    return network.pressures_of_a_day([15, 101, 103, 127, 143, 153, 251, 253, 255, 243])


def net1(values: list[float]) -> list[float]:
    *roughnesses, level, demand = values
    network = WaterNetwork("Net1.inp", demand)
    for pipe, roughness in zip(network.pipes, roughnesses):
        network.set_roughness(pipe, roughness)
    network.set_node("2", TANK_LEVEL, level)
    return network.pressures_of_a_day([11, 12, 13, 21, 22, 23, 31, 32])


def sewer(values: list[float]) -> list[float]:
    """The flooded volume in acre-feet, to the three decimals of SWMM's report."""
    solver = importlib.import_module("swmm.toolkit.solver")
    storm_a, storm_e, storm_c, upper, side, old = values
    deck = pathlib.Path(__file__).with_name("sewer.inp").read_text()
    pathlib.Path("run.inp").write_text(deck.format(
        a=45 * storm_a, e=50 * storm_e, c=40 * storm_c, upper=upper, side=side, old=old))
    solver.swmm_open("run.inp", "run.rpt", "run.out")
    solver.swmm_start(0)
    while solver.swmm_stride(HOUR):
        continue
    solver.swmm_end()
    solver.swmm_close()
    report = pathlib.Path("run.rpt").read_text()
    return [float(report.partition("Flooding Loss")[2].split()[1])]


@functools.cache
def hydrogen() -> tuple[Any, Any]:
    cantera = importlib.import_module("cantera")
    return cantera, cantera.Solution("h2o2.yaml", transport_model=None)


def ignition(values: list[float]) -> list[float]:
    """The milliseconds in which hydrogen and air warm by 400 K, at constant pressure."""
    cantera, gas = hydrogen()
    kelvin, atmospheres, *multipliers = values
    for reaction, multiplier in enumerate(multipliers):
        gas.set_multiplier(multiplier, reaction)
    gas.TPX = kelvin, atmospheres * cantera.one_atm, {"H2": 2, "O2": 1, "N2": 3.76}
    reactor = cantera.IdealGasConstPressureReactor(gas, clone=False)
    integrator = cantera.ReactorNet([reactor])
    integrator.rtol, integrator.atol = 1e-6, 1e-14
    times, rises = [0.0], [0.0]
    while rises[-1] < 400:
        times.append(integrator.step())
        rises.append(reactor.T - kelvin)
    overshoot = (rises[-1] - 400) / (rises[-1] - rises[-2])
    return [1000 * (times[-1] - overshoot * (times[-1] - times[-2]))]


def serve(model: Callable[[list[float]], list[float]]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)  # the solvers write their files here
        for line in sys.stdin:
            try:
                print(*model([float(word) for word in line.split()]), flush=True)
            except RuntimeError as error:
                print("error:", repr(error), flush=True)


serve({model.__name__: model for model in (net3, net1, sewer, ignition)}[sys.argv[1]])
