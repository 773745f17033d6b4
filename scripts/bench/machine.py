"""The machine that the benchmarks run on, and the versions of their peers."""
import importlib
import os
import platform
import re
from pathlib import Path


def main() -> None:
    cpu = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", cpu)
    peers = [f"{name} {importlib.import_module(module).__version__}" for name, module in [
        ("OpenTURNS", "openturns"), ("NumPy", "numpy"), ("SciPy", "scipy"),
        ("scikit-learn", "sklearn")]]
    solvers = [" ".join(record.stem.rsplit("-", 2)[:2])
               for name in ("wntr", "swmm-toolkit", "cantera", "scipy")
               for record in Path(__file__).parents[2].glob(f"build/real/conda-meta/{name}-[0-9]*")]
    print("| part | description |\n|---|---|")
    for part, description in {
        "processor": (model[1] if model else platform.machine())
        + (", with AVX-512" if "avx512f" in cpu else ", without AVX-512"),
        "cores": f"{len(os.sched_getaffinity(0))}{', virtual' if 'hypervisor' in cpu else ''}",
        "system": platform.freedesktop_os_release()["PRETTY_NAME"],
        "peers": ", ".join(peers + [f"Python {platform.python_version()}"]),
        "in `build/real`": ", ".join(solvers) or "nothing",
    }.items():
        print(f"| {part} | {description} |")


if __name__ == "__main__":
    main()
