"""Installs what builds and runs Rollbook for other systems, from Debian's packages and conda-forge.

Run as a script, it is cargo for Windows, with Wine running whatever cargo builds:

    python3 scripts/toolchains.py test --test e2e windows
"""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent
TOOLS = REPOSITORY / "target" / "toolchains"

LINUX = "x86_64-unknown-linux-gnu"
WINDOWS = "x86_64-pc-windows-gnu"
# The oldest that Rust supports, from 2012.
OLDEST_GLIBC = "2.17"
WINE = Path("/usr/lib/wine/wine64")


@dataclass(frozen=True)
class Toolchain:
    """How to build for one system, and how to start the result on this one."""

    target: str
    environment: dict[str, str]
    cargo_flags: list[str]
    launcher: list[str]

    def cargo(self, command: str, *arguments: str) -> None:
        line = ["cargo", command, "--locked", "--target", self.target, *self.cargo_flags, *arguments]
        subprocess.run(line, cwd=REPOSITORY, env=os.environ | self.environment, check=True)


def linux() -> Toolchain:
    """Links against an old glibc, and runs the result on that same glibc."""
    prefix = conda("linux", "gcc_linux-64=13", f"sysroot_linux-64={OLDEST_GLIBC}", "patchelf")
    compiler = str(prefix / "bin" / "x86_64-conda-linux-gnu-gcc")
    libraries = prefix / "x86_64-conda-linux-gnu" / "sysroot" / "lib64"
    environment = {
        "CC_x86_64_unknown_linux_gnu": compiler,
        "CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER": compiler,
    }
    # The library path replaces the system's, but for libgcc, which comes with the compiler.
    loader = [str(libraries / "ld-linux-x86-64.so.2"), "--library-path", f"{libraries}:{prefix / 'lib'}"]
    return Toolchain(LINUX, environment, [], loader)


def forget_build_paths(program: Path) -> None:
    """The compiler for Linux has each program look for libraries in the compiler's own folder."""
    subprocess.run([TOOLS / "linux" / "bin" / "patchelf", "--remove-rpath", program], check=True)


def windows() -> Toolchain:
    """Links with MinGW, and runs the result under Wine."""
    if not (WINE.exists() and shutil.which("x86_64-w64-mingw32-gcc") and shutil.which("nasm")):
        apt_install("gcc-mingw-w64-x86-64", "nasm", "wine", "wine64")
    environment = {
        "WINEPREFIX": str(TOOLS / "wine"),
        # Without these, Wine offers to download .NET and a browser, and writes desktop menus.
        "WINEDLLOVERRIDES": "mscoree=;mshtml=;winemenubuilder.exe=",
        "WINEDEBUG": "-all",
        # Wine takes the encoding of file names from the locale.
        "LC_ALL": "C.UTF-8",
        "CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER": str(WINE),
    }
    set_up_wine(environment)
    cargo_flags = []
    if not add_rust_target(WINDOWS):
        sources = conda("rust-src", f"rust-src={rust_version()}") / "lib/rustlib/src/rust/library"
        environment |= {"RUSTC_BOOTSTRAP": "1", "__CARGO_TESTS_ONLY_SRC_ROOT": str(sources)}
        cargo_flags = ["-Zbuild-std=std,panic_abort,panic_unwind"]
    return Toolchain(WINDOWS, environment, cargo_flags, [str(WINE)])


def set_up_wine(environment: dict[str, str]) -> None:
    system = Path(environment["WINEPREFIX"]) / "drive_c" / "windows" / "system32"
    library = system / "bcryptprimitives.dll"
    if library.exists():
        return
    TOOLS.mkdir(parents=True, exist_ok=True)
    subprocess.run([WINE, "wineboot", "--init"], env=os.environ | environment, check=True)
    # Wine 8 lacks the library that Rust takes random numbers from. This one passes the call on.
    if not library.exists():
        exports = TOOLS / "bcryptprimitives.def"
        exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        subprocess.run(["x86_64-w64-mingw32-gcc", "-shared", "-o", library, exports], check=True)


def add_rust_target(target: str) -> bool:
    """False where rustup cannot download the standard library, which must then be built."""
    if not shutil.which("rustup"):
        return False
    added = subprocess.run(["rustup", "target", "add", target], check=False, capture_output=True)
    return added.returncode == 0


def rust_version() -> str:
    return subprocess.check_output(["rustc", "--version"], text=True).split()[1]


def apt_install(*packages: str) -> None:
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.run([*apt, "update"], check=True)
    subprocess.run([*apt, "install", "--yes", "--no-install-recommends", *packages], check=True)


def conda(name: str, *packages: str) -> Path:
    """Installs the packages in a folder of their own, unless they are there, and returns it."""
    prefix = TOOLS / name
    receipt = prefix / "installed.txt"
    wanted = " ".join(packages)
    if receipt.exists() and receipt.read_text() == wanted:
        return prefix
    if not shutil.which("micromamba"):
        raise SystemExit(f"install micromamba first: {wanted} must come from conda-forge")
    shutil.rmtree(prefix, ignore_errors=True)
    create = ["micromamba", "create", "--quiet", "--yes", "--override-channels", "--channel", "conda-forge"]
    subprocess.run([*create, "--prefix", str(prefix), *packages], check=True)
    receipt.write_text(wanted)
    return prefix


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    try:
        windows().cargo(*sys.argv[1:])
    except subprocess.CalledProcessError as error:
        raise SystemExit(error.returncode) from None
