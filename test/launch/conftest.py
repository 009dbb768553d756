from ..ros.conftest import ros  # noqa: F401
