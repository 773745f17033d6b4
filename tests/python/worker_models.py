"""Models that other processes import."""
import os
import signal
import time


def margin(x):
    return 2 - x.a - x["b"] / 2


def stiffness(x):
    return x.E[..., 2]


class Unpicklable(Exception):
    def __init__(self, code, place):
        super().__init__(f"code {code} in {place}")


def raises(x, kind=ZeroDivisionError):
    if x.a > 1:
        raise kind(7, "the mesh")
    return margin(x)


def dies(x):
    return os._exit(1) if x.a > 1 else margin(x)


def kills_its_worker_once(folder, x):
    with open(folder / "runs", "a") as runs:
        print(os.getpid(), file=runs)
    if len((folder / "runs").read_text().split()) >= 8:
        try:
            (folder / "killed").touch(exist_ok=False)
        except FileExistsError:
            return margin(x)
        os.kill(os.getpid(), signal.SIGKILL)
    time.sleep(0.02)
    return margin(x)
