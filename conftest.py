import os

import nbval.kernel
from hypothesis import HealthCheck, settings
from jupyter_client import KernelManager

from censorcore.compendium.execute import private_sockets

# The tests already fill the cores, so the notebooks' studies must not start workers of their own.
os.environ.setdefault("CENSORCORE_WORKERS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("JPY_SESSION_NAME", None)  # or outputs would carry the style that JupyterLab needs

# nbval has no option for the transport, and its kernels start side by side too.
nbval.kernel.KernelManager = lambda **options: KernelManager(**options | private_sockets())

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
