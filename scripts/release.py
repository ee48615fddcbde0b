"""Builds the release archives for Linux and Windows in target/dist, and tries each one unpacked."""

import argparse
import csv
import hashlib
import os
import shutil
import subprocess
import tempfile
import tomllib
from pathlib import Path

import toolchains
from toolchains import REPOSITORY, Toolchain

DIST = REPOSITORY / "target" / "dist"
COMPLETIONS = {
    "bash": "rollbook.bash",
    "zsh": "_rollbook",
    "fish": "rollbook.fish",
    "powershell": "rollbook.ps1",
    "elvish": "rollbook.elv",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--debug", action="store_true", help="build without optimisation, to test this script")
    profile = "debug" if parser.parse_args().debug else "release"
    os.environ["CARGO_PROFILE_RELEASE_STRIP"] = "true"

    shutil.rmtree(DIST, ignore_errors=True)
    DIST.mkdir(parents=True)
    checksums = []
    for toolchain in [toolchains.linux(), toolchains.windows()]:
        archive = pack(toolchain, build(toolchain, profile))
        try_unpacked(toolchain, archive)
        checksums.append(f"{hashlib.sha256(archive.read_bytes()).hexdigest()}  {archive.name}\n")
        print(f"ok {archive.relative_to(REPOSITORY)}")
    # Written last, so that only archives which have passed have checksums.
    (DIST / "SHA256SUMS").write_text("".join(checksums))


def version() -> str:
    manifest = tomllib.loads((REPOSITORY / "Cargo.toml").read_text())
    return str(manifest["package"]["version"])


def is_windows(toolchain: Toolchain) -> bool:
    return toolchain.target == toolchains.WINDOWS


def program_name(toolchain: Toolchain) -> str:
    return "rollbook.exe" if is_windows(toolchain) else "rollbook"


def build(toolchain: Toolchain, profile: str) -> Path:
    flags = ["--release"] if profile == "release" else []
    toolchain.cargo("build", "--target-dir", "target", *flags)
    return REPOSITORY / "target" / toolchain.target / profile / program_name(toolchain)


def run(toolchain: Toolchain, program: Path, folder: Path, *arguments: str) -> bytes:
    """Runs a Rollbook command in `folder`, without the settings of whoever runs this script."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("ROLLBOOK_")}
    environment |= toolchain.environment | {"XDG_CONFIG_HOME": str(toolchains.TOOLS / "no-settings")}
    command = [*toolchain.launcher, str(program), *arguments]
    return subprocess.check_output(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL)


def pack(toolchain: Toolchain, program: Path) -> Path:
    name = f"rollbook-{version()}-{'windows' if is_windows(toolchain) else 'linux'}-x86_64"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / name
        shutil.copytree(REPOSITORY / "docs", folder / "docs")
        for file in [program, REPOSITORY / "README.md", REPOSITORY / "LICENSE"]:
            shutil.copy(file, folder)
        if not is_windows(toolchain):
            toolchains.forget_build_paths(folder / program.name)
        (folder / "completions").mkdir()
        for shell, script in COMPLETIONS.items():
            (folder / "completions" / script).write_bytes(run(toolchain, program, folder, "completions", shell))
        run(toolchain, program, folder, "man", "man", "--quiet")
        kind = "zip" if is_windows(toolchain) else "gztar"
        return Path(shutil.make_archive(str(DIST / name), kind, scratch, name, owner="root", group="root"))


def try_unpacked(toolchain: Toolchain, archive: Path) -> None:
    """Runs the README's job with nothing but what the archive holds."""
    with tempfile.TemporaryDirectory() as scratch:
        shutil.unpack_archive(archive, scratch)
        (folder,) = Path(scratch).iterdir()
        for name in ["man/rollbook-import.1", *(f"completions/{script}" for script in COMPLETIONS.values())]:
            if "import" not in (folder / name).read_text():
                raise SystemExit(f"{archive.name}: {name} does not name the command import")

        program = folder / program_name(toolchain)
        run(toolchain, program, folder, "sample", "onboarding", "--quiet")
        for command, users in [
            ("import onboarding --yes --out first", 5),
            ("undo first --yes", 0),
        ]:
            run(toolchain, program, folder, *command.split(), "--sandbox", "--quiet")
            run(toolchain, program, folder, "export", "backup", "--sandbox", "--quiet")
            with (folder / "backup" / "users.csv").open(encoding="utf-8-sig") as table:
                found = len(list(csv.DictReader(table)))
            if found != users:
                raise SystemExit(f"{archive.name}: {found} users after `{command}`, and not {users}")


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as error:
        raise SystemExit(str(error)) from None
