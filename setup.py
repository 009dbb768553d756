"""Builds the package, under colcon and under pip alike.

The metadata is here, not in pyproject.toml, because Humble's setuptools cannot read it there.
"""

import copy
import os
import re
import shlex
import subprocess
import sys
from glob import glob
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

NAME = "angular_segmentation"
MANIFEST = ElementTree.parse(Path(__file__).resolve().with_name("package.xml"))

# With infer_types, locals become C variables without an annotation each.
DIRECTIVES = "infer_types=True,cdivision=True,binding=False,auto_pickle=False"
# No contraction into fused multiply-adds, so that x86 and ARM round alike.
FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]
FLAGS += ["-Wno-unused-function"]  # Cython 3.0 writes some, and colcon would show each warning


def declarations(source: Path) -> set[Path]:
    """The .pxd files that a module reads, so that a change rebuilds no more than it has to."""
    found: set[Path] = set()
    unread = [source]
    while unread:
        text = unread.pop().read_text()
        named = re.findall(rf"^from (?:cython\.cimports\.)?({NAME}[\w.]+)", text, re.MULTILINE)
        for module in [source, *(Path(*name.split(".")) for name in named)]:
            if (pxd := module.with_suffix(".pxd")).exists() and pxd not in found:
                found.add(pxd)
                unread.append(pxd)
    return found


def core_extensions() -> list[Extension]:
    """One extension for each module in and below core/."""
    return [
        Extension(
            ".".join(source.with_suffix("").parts),
            [str(source)],
            depends=sorted(map(str, declarations(source))),
            # The last flag wins, so the user's own go after ours.
            extra_compile_args=FLAGS + shlex.split(os.environ.get("CFLAGS", "")),
        )
        for source in sorted(Path(NAME, "core").rglob("*.py"))
        if source.stem != "__init__"
    ]


def require_cython() -> None:
    """Stop with the remedy unless Cython 3 is there. Humble comes with 0.29."""
    try:
        from Cython import __version__ as version
    except ImportError:
        version = "0"
    if int(version.split(".")[0]) < 3:
        sys.exit(f"{NAME} is compiled with Cython 3. Install it with: pip install 'cython>=3'")


class BuildCore(build_ext):
    """Translates and compiles the modules in parallel, keeping the C files out of the source."""

    def run(self) -> None:
        require_cython()
        self.parallel = self.parallel or os.cpu_count()
        super().run()

    def build_extension(self, ext: Extension) -> None:
        (source,) = ext.sources
        translated = Path(self.build_temp, source).with_suffix(".c")
        changed = max(map(os.path.getmtime, [source, *ext.depends, __file__]))
        if self.force or not translated.exists() or translated.stat().st_mtime < changed:
            translated.parent.mkdir(parents=True, exist_ok=True)
            # A process each, because the Cython compiler is not thread-safe.
            cython = [sys.executable, "-m", "cython", "-3", "-X", DIRECTIVES]
            if subprocess.call([*cython, source, "-o", str(translated)]):
                translated.unlink(missing_ok=True)
                sys.exit(f"Cython could not translate {source}")
        in_c = copy.copy(ext)
        in_c.sources = [str(translated)]
        super().build_extension(in_c)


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
            "pillow",
            "pypcd4",
            "pyyaml",
            "rosbags>=0.11",
            "tqdm",
        ]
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
            f"segmentation_node = {NAME}.ros.segmentation_node:main",
            f"wall_follower = {NAME}.ros.wall_follower:main",
            f"xv11_emulator = {NAME}.xv11.emulator:main",
            f"xv11_node = {NAME}.ros.xv11_node:main",
        ]
    },
    zip_safe=False,
)
