"""Builds the package, under colcon and under pip alike.

The metadata is here, not in pyproject.toml, because Humble's setuptools cannot read it there.
"""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from glob import glob
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

NAME = "angular_segmentation"
ROOT = Path(__file__).resolve().parent
MANIFEST = ElementTree.parse(ROOT / "package.xml")

# A Cython for this package alone, where the system's is too old. It goes on the path first,
# because importing setuptools imports Cython.
OWN_CYTHON = ROOT / ".cython"
if OWN_CYTHON.is_dir():
    sys.path.insert(0, str(OWN_CYTHON))

from setuptools import Extension, find_packages, setup  # noqa: E402
from setuptools.command.build_ext import build_ext  # noqa: E402
from setuptools.command.build_py import build_py  # noqa: E402

DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,  # Locals become C variables without an annotation each.
    "cdivision": True,
    "binding": False,
    "auto_pickle": False,
}
# No contraction into fused multiply-adds, so that x86 and ARM round alike.
FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]
FLAGS += ["-fno-wrapv", "-fno-plt"]  # Python's own -fwrapv slows loops over an int index.
FLAGS += ["-Wno-unused-function"]  # Cython 3.0 writes some, and colcon would show each warning
FLAGS += shlex.split(os.environ.get("CFLAGS", ""))  # The last flag wins.
MAX_COMPILERS = 4  # at once, which bounds the memory


def core_extensions() -> list[Extension]:
    """One extension for each module in and below core/."""
    return [
        Extension(".".join(source.with_suffix("").parts), [str(source)])
        for source in sorted(Path(NAME, "core").rglob("*.py"))
        if source.stem != "__init__"
    ]


def require_cython() -> str:
    """Cython's version, or stop with a remedy that needs no venv and leaves the system alone."""
    try:
        from Cython import __version__ as version
    except ImportError:
        version = ""
    if int(version.split(".")[0] or 0) >= 3:
        return version
    pip = [sys.executable, "-m", "pip", "install", "--upgrade", "--target", str(OWN_CYTHON)]
    remedy = [] if find_spec("pip") else ["sudo apt install python3-pip"]
    remedy += [shlex.join([*pip, "cython>=3"])]
    problem = f"{NAME} is compiled with Cython 3, and this Python has {version or 'none'}."
    sys.exit("\n    ".join([f"{problem} Run this, and build again:", *remedy]))


class BuildCore(build_ext):
    """Builds each module that is not in the cache, keeping the C files out of the source.

    The cache is keyed by content, so checkouts and environments can share one: the folder
    ANGULAR_SEGMENTATION_CACHE. By default it is in the build folder.
    """

    def build_extensions(self) -> None:
        version = require_cython()
        compiler = subprocess.check_output([self.compiler.compiler_so[0], "--version"])
        commands = self.compiler.compiler_so, self.compiler.linker_so, FLAGS
        self.toolchain = repr([sys.version, version, DIRECTIVES, compiler, commands])
        self.cache = Path(os.environ.get("ANGULAR_SEGMENTATION_CACHE") or self.build_temp, "core")
        self.cache.mkdir(parents=True, exist_ok=True)

        # Starting Cython costs more than translating a module, and it is not thread-safe. So this
        # thread translates them all, while others compile.
        with ThreadPoolExecutor(self.parallel or min(os.cpu_count() or 1, MAX_COMPILERS)) as pool:
            jobs = []
            for ext in self.extensions:
                module, entry = Path(self.get_ext_fullpath(ext.name)), self.cache_entry(ext)
                module.parent.mkdir(parents=True, exist_ok=True)
                module.unlink(missing_ok=True)  # A running program may have it mapped.
                if entry.exists() and not self.force:
                    entry.touch()
                    shutil.copy(entry, module)
                    continue
                sources = self.translate(ext)
                if self.cache_entry(ext) != entry:
                    sys.exit(f"{ext.name} changed while it was being built. Build again.")
                jobs.append(pool.submit(self.compile, sources, module, entry))
            for job in jobs:
                job.result()

    def cache_entry(self, ext: Extension) -> Path:
        """Named after all that the module is made from, the .pxd files that it reads included."""
        from Cython.Build.Dependencies import create_dependency_tree

        files = create_dependency_tree().all_dependencies(ext.sources[0])
        contents = sorted(Path(file).read_bytes() for file in files)
        digest = hashlib.sha256(repr([self.toolchain, ext.name, contents]).encode())
        return self.cache / digest.hexdigest()

    def translate(self, ext: Extension) -> list[str]:
        from Cython.Build import cythonize
        from Cython.Compiler.Errors import CompileError

        options = {"compiler_directives": dict(DIRECTIVES), "force": True, "quiet": True}
        try:
            return cythonize([ext], build_dir=self.build_temp, **options)[0].sources
        except CompileError:
            sys.exit(f"Cython could not translate {ext.sources[0]}")

    def compile(self, sources: list[str], module: Path, entry: Path) -> None:
        objects = self.compiler.compile(sources, self.build_temp, extra_postargs=FLAGS)
        self.compiler.link_shared_object(objects, str(module))
        # Another build may be reading the cache, so the entry appears whole.
        with tempfile.TemporaryDirectory(dir=self.cache) as folder:
            os.replace(shutil.copy(module, folder), entry)


class BuildWithMessages(build_py):
    """Adds the .msg files, from which bags are written where there is no ROS."""

    def run(self) -> None:
        super().run()
        folder = os.path.join(self.build_lib, NAME, "recordings", "msg")
        self.mkpath(folder)
        for definition in glob(f"{NAME}_msgs/msg/*.msg"):
            self.copy_file(definition, folder)


setup(
    name=NAME,
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    maintainer=MANIFEST.findtext("maintainer"),
    maintainer_email=MANIFEST.find("maintainer").get("email"),
    license=MANIFEST.findtext("license"),
    python_requires=">=3.10",
    install_requires=["numpy>=1.21"],
    extras_require={
        "cli": [
            "backports.zstd; python_version < '3.14'",
            "lz4",
            "matplotlib>=3.6",
            "mcap>=1.1",
            "pillow",
            "pypcd4",
            "pyyaml",
            "rosbags>=0.11,<0.12",  # Its ROS 1 reader is subclassed.
            "tqdm",
        ],
        "test": ["pytest"],  # This is how `colcon test` knows to run it.
    },
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={NAME: ["py.typed"], "": ["*.pxd"]},
    ext_modules=core_extensions(),
    cmdclass={"build_ext": BuildCore, "build_py": BuildWithMessages},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/config", sorted(glob("config/*"))),
        (f"share/{NAME}/launch", sorted(glob("launch/*.launch.py"))),
    ],
    entry_points={
        "console_scripts": [
            f"angular-segmentation = {NAME}.cli:main",
            f"dock_node = {NAME}.ros.dock_node:main",
            f"launch_helper = {NAME}.ros.runtime.waiting:main",
            f"segmentation_node = {NAME}.ros.segmentation_node:main",
            f"wall_follower = {NAME}.ros.wall_follower:main",
            f"xv11_emulator = {NAME}.xv11.emulator:main",
            f"xv11_node = {NAME}.ros.xv11_node:main",
        ]
    },
    zip_safe=False,
)
