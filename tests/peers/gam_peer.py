"""Checks that GAM and Rollbook each see what the other wrote.

    python gam_peer.py PATH_TO_ROLLBOOK

The interpreter needs `gam7==7.49.0`.
"""

import csv
import io
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness import Sandbox, expect, serve

Rows = set[tuple[str, ...]]

USERS: Rows = {
    ("ana@example.com", "Ana", "Quill"),
    ("zoe@example.com", "Zoë", "O'Marrow"),
    # More than one page of users, and of members.
    *((f"pupil{n}@example.com", "Pupil", f"Number {n}") for n in range(520)),
}
GROUPS: Rows = {("staff@example.com", "Staff", "Teachers, and others"), ("pupils@example.com", "Pupils", "")}
MEMBERS: Rows = {
    ("staff@example.com", "ana@example.com", "owner"),
    ("staff@example.com", "zoe@example.com", "manager"),
    ("staff@example.com", "guest@example.org", "member"),
    ("pupils@example.com", "staff@example.com", "member"),
    *(("pupils@example.com", f"pupil{n}@example.com", "member") for n in range(210)),
}


def run(command: list[str], environment: dict[str, str] | None = None) -> str:
    """The output of a command that must succeed."""
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", timeout=300, check=False)
    if done.returncode != 0:
        raise SystemExit(f"FAILED with exit code {done.returncode}: {command}\n{done.stdout}{done.stderr}")
    return done.stdout


def columns(table: str, *names: str) -> Rows:
    return {tuple(row[name] for name in names) for row in csv.DictReader(io.StringIO(table))}


def write_table(path: Path, header: list[str], rows: Rows) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *sorted(rows)])


@dataclass(frozen=True)
class Tools:
    """Both programs, pointed at one sandbox."""

    binary: Path
    sandbox: Sandbox
    folder: Path

    def rollbook(self, *arguments: str) -> None:
        run([str(self.binary), *arguments, *self.sandbox.flags()])

    def gam(self, *arguments: str) -> str:
        settings = {"GAM_ENDPOINT": self.sandbox.url, "GAM_TOKEN": self.sandbox.token, "GAMCFGDIR": str(self.folder)}
        launcher = Path(__file__).with_name("gam_launcher.py")
        return run([sys.executable, str(launcher), *arguments], os.environ | settings)


def import_with_rollbook(tools: Tools) -> None:
    files = tools.folder / "input"
    files.mkdir()
    write_table(files / "users.csv", ["email", "first_name", "last_name"], USERS)
    write_table(files / "groups.csv", ["group", "name", "description"], GROUPS)
    write_table(files / "members.csv", ["group", "member", "role"], MEMBERS)
    tools.rollbook("import", str(files), "--yes", "--create-rate", "0", "--out", str(tools.folder / "run"))


def check_what_gam_prints(tools: Tools) -> None:
    users = tools.gam("print", "users", "fields", "primaryemail,name")
    expect("GAM prints the users", columns(users, "primaryEmail", "name.givenName", "name.familyName"), USERS)
    groups = tools.gam("print", "groups", "name", "description", "settings")
    expect("GAM prints the groups", columns(groups, "email", "name", "description"), GROUPS)
    members = columns(tools.gam("print", "group-members"), "group", "email", "role")
    expect("GAM prints the members", {(group, email, role.lower()) for group, email, role in members}, MEMBERS)


def create_with_gam(tools: Tools) -> None:
    hires = tools.folder / "hires.csv"
    write_table(hires, ["email", "first"], {("ben@example.com", "Ben"), ("cal@example.com", "Cal")})
    for command in [
        "create org Office",
        "create user mia firstname Mia lastname Fenwick password correct-horse org /Office",
        "update user mia organization title Bursar department Finance primary",
        "create alias bursar user mia",
        "create group office name Office whocanpostmessage all_members_can_post",
        "update group office add owner user mia",
    ]:
        tools.gam(*command.split())
    tools.gam("csv", str(hires), "gam", "create", "user", "~email", "firstname", "~first", "lastname", "Thorne")
    tools.gam("update", "group", "office", "add", "member", "users", "ben,cal")


def check_what_rollbook_exports(tools: Tools) -> None:
    backup = tools.folder / "backup"
    tools.rollbook("export", str(backup))

    def exported(kind: str, *names: str) -> Rows:
        return columns((backup / f"{kind}.csv").read_text(encoding="utf-8-sig"), *names)

    expect(
        "the export has GAM's users",
        exported("users", "email", "first_name", "last_name") - USERS,
        {
            ("mia@example.com", "Mia", "Fenwick"),
            ("ben@example.com", "Ben", "Thorne"),
            ("cal@example.com", "Cal", "Thorne"),
        },
    )
    expect(
        "the export has GAM's update",
        exported("users", "org_unit", "title", "department") - {("/", "", "")},
        {("/Office", "Bursar", "Finance")},
    )
    expect(
        "the export has GAM's alias", exported("aliases", "alias", "email"), {("bursar@example.com", "mia@example.com")}
    )
    expect(
        "the export has GAM's group",
        {row for row in exported("groups", "group", "name", "email_permission") if row[0] == "office@example.com"},
        {("office@example.com", "Office", "member")},
    )
    roles = {"mia": "owner", "ben": "member", "cal": "member"}
    expect(
        "the export has GAM's members",
        exported("members", "group", "member", "role") - MEMBERS,
        {("office@example.com", f"{name}@example.com", role) for name, role in roles.items()},
    )


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    binary = Path(sys.argv[1]).resolve()
    with serve(binary) as sandbox, tempfile.TemporaryDirectory() as folder:
        tools = Tools(binary, sandbox, Path(folder))
        import_with_rollbook(tools)
        check_what_gam_prints(tools)
        create_with_gam(tools)
        check_what_rollbook_exports(tools)


if __name__ == "__main__":
    main()
