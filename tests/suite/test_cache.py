import os
import shutil
import subprocess
import sys

PROGRAM = """
import numba
from relcore import percolation
with numba.core.event.install_recorder("numba:compile") as compilations:
    percolation.sweep(percolation.lattice("square", 4), samples=10, seed=1, workers=1)
print(percolation.__file__, len(compilations.buffer))
"""


def test_kernels_are_cached_when_the_package_folder_cannot_take_them(root, tmp_path):
    package = tmp_path / "relcore"
    shutil.copytree(root / "relcore", package, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the cache folder's place stops even root, as permissions would not.
    for marker in list(package.rglob("__init__.py")):
        marker.with_name("__pycache__").touch()
    environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache")}
    environment.pop("NUMBA_CACHE_DIR", None)

    def compilations():
        command = [sys.executable, "-c", PROGRAM]
        printed = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
        assert printed.startswith(str(package))
        return int(printed.split()[-1])

    assert compilations() > 0
    assert compilations() == 0
