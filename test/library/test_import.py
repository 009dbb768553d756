import shutil
import subprocess
import sys
from pathlib import Path

import angular_segmentation


def test_source_that_is_not_compiled_says_so(tmp_path):
    source = Path(angular_segmentation.__file__).parent
    shutil.copytree(source, tmp_path / source.name, ignore=shutil.ignore_patterns("*.so"))
    command = [sys.executable, "-c", "import angular_segmentation"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert "has not been compiled" in done.stderr.splitlines()[-1]


def test_the_library_imports_nothing_but_numpy():
    code = "import sys, numpy; a = set(sys.modules); import angular_segmentation; "
    code += "print(*{name.split('.')[0] for name in set(sys.modules) - a})"
    names = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    foreign = {name for name in names - sys.stdlib_module_names if "cython" not in name}
    assert foreign - {"numpy"} == {"angular_segmentation"}
