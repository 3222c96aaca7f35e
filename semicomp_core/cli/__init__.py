"""The `semicomp` command."""

import os

# BLAS reads these as it loads, here and in every child. Our own threads already fill the cores
# that a command may use.
for _library in ("OPENBLAS_NUM", "MKL_NUM", "OMP_NUM", "VECLIB_MAXIMUM"):
    os.environ[f"{_library}_THREADS"] = "1"
