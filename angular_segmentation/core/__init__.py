"""The compiled stages. Internal to the package.

These are Python files that Cython compiles; a `.pxd` beside one declares what other modules may
call at C speed. They index raw memory, so their callers validate every argument.
"""

from importlib.util import find_spec

_spec = find_spec(f"{__name__}.workspace")
if _spec is None or str(_spec.origin).endswith(".py"):
    raise ImportError(
        f"{__path__[0]} has not been compiled for this Python. If you installed the package, run "
        "from a folder other than its source. To work on the source, use scripts/run."
    )
