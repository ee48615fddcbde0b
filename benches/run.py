"""Measures Rollbook, beside GAM where GAM can do the work, against `rollbook sandbox serve`.

    python benches/run.py PATH_TO_ROLLBOOK [compare] [quota] [nights] [scale] [link] [--without-gam]

The interpreter needs `gam7==7.49.0`. Every end state is checked, and a wrong one ends the run.
"""

import argparse
import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

PEERS = Path(__file__).resolve().parent.parent / "tests" / "peers"
sys.path.insert(0, str(PEERS))

from harness import Sandbox, serve

GOOGLE = {
    "read_latency_ms": 150,
    "write_latency_ms": 300,
    "calls_per_minute": 2400,
    "creates_per_second": 10,
    "org_unit_writes_per_second": 1,
}
UNLIMITED = ["--quota", "0", "--create-rate", "0"]


@dataclass(frozen=True)
class Cost:
    """What some commands took."""

    seconds: float
    cpu: float
    megabytes: float
    calls: int
    throttled: int


@dataclass(frozen=True)
class Bench:
    """A populated sandbox and a scratch folder."""

    binary: Path
    sandbox: Sandbox
    folder: Path

    def measure(self, commands: Iterable[list[str]], environment: dict[str, str]) -> Cost:
        self.sandbox.post("stats/reset")
        log = self.folder / "log.txt"
        started, cpu, kilobytes = time.monotonic(), 0.0, 0
        for command in commands:
            with log.open("w") as out:
                child = subprocess.Popen(command, cwd=self.folder, env=os.environ | environment, stdout=out, stderr=out)
                _, status, usage = os.wait4(child.pid, 0)
                child.returncode = os.waitstatus_to_exitcode(status)
            if child.returncode != 0:
                raise SystemExit(f"exit code {child.returncode}: {command}\n{log.read_text()[-2000:]}")
            cpu, kilobytes = cpu + usage.ru_utime + usage.ru_stime, max(kilobytes, usage.ru_maxrss)
        seconds, stats = time.monotonic() - started, self.sandbox.get("stats")
        return Cost(seconds, cpu, kilobytes / 1024, stats["calls"], stats["throttled"])

    def rollbook(self, *arguments: str) -> Cost:
        return self.measure([[str(self.binary), *arguments, *self.sandbox.flags()]], {})

    def gam(self, commands: list[str], threads: int | None) -> Cost:
        settings = f"[DEFAULT]\ndomain = example.com\ndrive_dir = {self.folder}\nno_update_check = true\n"
        (self.folder / "gam.cfg").write_text(settings + (f"num_threads = {threads}\n" if threads else ""))
        launcher = [sys.executable, str(PEERS / "gam_launcher.py")]
        environment = {"GAM_ENDPOINT": self.sandbox.url, "GAM_TOKEN": self.sandbox.token, "GAMCFGDIR": str(self.folder)}
        return self.measure((launcher + command.split() for command in commands), environment)

    def write(self, name: str, lines: Iterable[str]) -> None:
        with (self.folder / name).open("w") as file:
            file.writelines(f"{line}\n" for line in lines)

    def count(self, name: str) -> int:
        """The rows of a CSV file, if it exists."""
        path = self.folder / name
        return len(path.read_text().splitlines()) - 1 if path.exists() else 0


@contextmanager
def bench(binary: Path, domain: tuple[int, int, int], conditions: dict[str, int]) -> Iterator[Bench]:
    """`domain` is the number of users, of groups, and of members in each group."""
    with serve(binary, "--domain", "example.com") as sandbox, tempfile.TemporaryDirectory() as folder:
        users, groups, members = domain
        sandbox.post("populate", domain="example.com", users=users, groups=groups, members_per_group=members)
        sandbox.post("conditions", **conditions)
        yield Bench(binary, sandbox, Path(folder))


def require(what: str, found: object, expected: object) -> None:
    if found != expected:
        raise SystemExit(f"wrong end state after {what}: expected {expected!r}, found {found!r}")


def user(number: int) -> str:
    return f"user{number:06}@example.com"


def group(number: int) -> str:
    return f"group{number:04}@example.com"


def totals(place: Bench) -> tuple[int, int]:
    """The number of users, and of memberships."""
    state = place.sandbox.get("state")
    return len(state["users"]), sum(len(entry["members"]) for entry in state["groups"].values())


def renamed(place: Bench) -> int:
    users: dict[str, Any] = place.sandbox.get("state")["users"]
    return sum("Changed" in str(entry) for entry in users.values())


def exported(place: Bench) -> tuple[int, int, int, bool]:
    """The rows of each file, and whether the groups have their settings."""
    users, groups, members = (place.count(f"{name}.csv") for name in ("users", "groups", "members"))
    return users, groups, members, "whoCanJoin" in (place.folder / "groups.csv").read_text()


@dataclass(frozen=True)
class Work:
    """One line of the comparison."""

    name: str
    target: int
    domain: tuple[int, int, int]
    gam: list[str]
    look: Callable[[Bench], object]
    expected: object
    rows: list[str] = field(default_factory=list)
    rollbook: tuple[str, ...] = ("import", "in.csv", "--yes")


def memberships(groups: int, each: int) -> list[str]:
    return ["group,member", *(f"{group(n // each + 1)},{user(n + 1)}" for n in range(groups * each))]


WORKS = [
    Work(
        "300 new users",
        33,
        (2000, 0, 0),
        ["csv in.csv gam create user ~email firstname ~first_name lastname ~last_name password ~password"],
        totals,
        (2300, 0),
        ["email,first_name,last_name,password", *(f"new{n}@example.com,New,User{n},secret-{n:04}" for n in range(300))],
    ),
    Work(
        "500 rows, 5 of them changed",
        2,
        (2000, 0, 0),
        ["csv in.csv gam update user ~email firstname ~first_name lastname ~last_name"],
        renamed,
        5,
        [
            "email,first_name,last_name",
            *(f"{user(n)},First{n:06},{f'Last{n:06}' if n % 400 else 'Changed'}" for n in range(4, 2001, 4)),
        ],
    ),
    Work(
        "60 groups, 25 new members each",
        7,
        (2000, 60, 0),
        ["csv groups.csv gam update group ~group add member csvfile in.csv:member matchfield group ~group"],
        totals,
        (2000, 1500),
        memberships(60, 25),
    ),
    Work(
        "1,000 new members of one group",
        33,
        (2000, 1, 0),
        [f"update group {group(1)} add member csvfile in.csv:member"],
        totals,
        (2000, 1000),
        memberships(1, 1000),
    ),
    Work(
        "Export of 5,000 users, 300 groups with settings, 9,000 memberships",
        6,
        (5000, 300, 30),
        [
            "redirect csv users.csv print users allfields",
            "redirect csv groups.csv print groups settings",
            "redirect csv members.csv print group-members",
        ],
        exported,
        (5000, 300, 9000, True),
        rollbook=("export", "."),
    ),
]


def attempt(binary: Path, work: Work, tool: Callable[[Bench], Cost]) -> Cost:
    with bench(binary, work.domain, GOOGLE) as place:
        if work.rows:
            place.write("in.csv", work.rows)
            place.write("groups.csv", ["group", *(group(n + 1) for n in range(work.domain[1]))])
        cost = tool(place)
        require(work.name, work.look(place), work.expected)
        return cost


def line(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(*header: str) -> None:
    print()
    line(*header)
    line(*["---"] * len(header))


def brief(cost: Cost) -> str:
    return f"{cost.seconds:.1f} s ({cost.calls:,}; {cost.throttled})"


def compare_one(binary: Path, work: Work, with_gam: bool) -> None:
    ours = attempt(binary, work, lambda place: place.rollbook(*work.rollbook))

    def gam(threads: int | None) -> Cost:
        return attempt(binary, work, lambda place: place.gam(work.gam, threads))

    theirs = [gam(None), gam(20)] if with_gam else []
    ratio = [f"{min(cost.seconds for cost in theirs) / ours.seconds:.1f}x"] if theirs else []
    line(work.name, f"{work.target} s", brief(ours), *map(brief, theirs), *ratio)


def compare(binary: Path, with_gam: bool) -> None:
    gam = ["GAM", "GAM, 20 processes", "Faster GAM / Rollbook"] if with_gam else []
    table("Work", "Target", "Rollbook (calls; throttled)", *gam)
    for work in WORKS:
        compare_one(binary, work, with_gam)


def students(count: int, groups: int) -> list[str]:
    classes = (";".join(group((n + k * 7) % 60 + 1) for k in range(groups)) for n in range(count))
    return ["email,first_name,last_name,groups", *(f"s{n}@example.com,S,N{n},{c}" for n, c in enumerate(classes))]


def quota(binary: Path) -> None:
    """Long jobs with default flags. `least` is the time that the server's limits allow."""
    half = GOOGLE | {"calls_per_minute": 1200, "creates_per_second": 5}
    eight = GOOGLE | {"concurrent_calls": 8}
    jobs = [
        ("2,000 students with 3 groups each", GOOGLE, 0, students(2000, 3), (2000, 6000), 200),
        ("7,200 memberships", GOOGLE, 7200, memberships(60, 120), (7200, 7200), 180),
        ("300 new users, half the quota", half, 0, students(300, 0), (300, 0), 60),
        ("3,000 memberships, half the quota", half, 3000, memberships(60, 50), (3000, 3000), 120),
        ("1,500 memberships, 8 calls at once", eight, 1500, memberships(60, 25), (1500, 1500), 1500 * 0.3 / 8),
    ]
    table("Job", "The server allows", "Rollbook (calls; throttled)", "Share of what is allowed")
    for name, conditions, users, rows, expected, least in jobs:
        with bench(binary, (users, 60, 0), conditions) as place:
            place.write("in.csv", rows)
            cost = place.rollbook("import", "in.csv", "--yes")
            require(name, totals(place), expected)
            line(name, f"{least:.0f} s", brief(cost), f"{least / cost.seconds:.0%}")


def nights(binary: Path) -> None:
    """A school's nightly jobs, at several assumed times for a read."""
    table("A read takes", "Sync with nothing to change", "Export")
    pupils, classes = 20_000, 800
    for seconds in (0.3, 1, 3):
        domain, conditions = (pupils, classes, pupils // classes), GOOGLE | {"read_latency_ms": int(seconds * 1000)}
        with bench(binary, domain, conditions) as place:
            members = place.sandbox.get("state")["groups"]
            classes_of: dict[str, list[str]] = {}
            for address, entry in members.items():
                for member in entry["members"]:
                    classes_of.setdefault(member, []).append(address)
            rows = (
                f"{user(n)},First{n:06},Last{n:06},{';'.join(classes_of.get(user(n), []))}"
                for n in range(1, pupils + 1)
            )
            place.write("in.csv", ["email,first_name,last_name,groups", *rows])
            job = ["--suspend-missing", "/", "--sync-members", "--sync-groups", "group*", "--yes"]
            sync = place.rollbook("import", "in.csv", *job)
            require("the sync", place.sandbox.get("stats")["writes"], 0)
        with bench(binary, domain, conditions) as place:
            export = place.rollbook("export", ".")
            require("the export", exported(place), (pupils, classes, pupils, True))
        line(f"{seconds} s", brief(sync), brief(export))


def usage(name: str, cost: Cost) -> None:
    line(name, f"{cost.seconds:.2f} s", f"{cost.cpu:.2f} s", f"{cost.megabytes:.0f} MB")


def planned(place: Bench, status: str) -> int:
    """The rows of the last plan that have this status."""
    with (place.folder / "run/plan.csv").open() as plan:
        return sum(f",{status}," in row for row in plan)


def scale(binary: Path) -> None:
    """Latency and quotas off. The plan against the larger backup should stay under 5 s of CPU time and 300 MB."""
    table("Work", "Time", "Rollbook's CPU time", "Peak memory")
    with bench(binary, (0, 0, 0), {}) as place:
        header = "email,first_name,last_name,org_unit,employee_id,title,department,manager,mobile_phone"
        rows = (
            f"{user(n)},Zoë,Last{n},/Sales/Team {n % 9},{n},Engineer,Sales,{user(1)},+1555{n:07}"
            for n in range(150_000)
        )
        place.write("big.csv", (text for part in ([header], rows) for text in part))
        usage("`check` of 150,000 users, 9 columns", place.measure([[str(binary), "check", "big.csv"]], {}))

        place.write("in.csv", students(5000, 3))
        local = "--sandbox=state"
        load = place.measure([[str(binary), "import", "in.csv", local, "--create-missing", "--yes"]], {})
        place.measure([[str(binary), "export", "out", local]], {})
        require("the load", (place.count("out/users.csv"), place.count("out/members.csv")), (5000, 15_000))
        usage("5,000 users and 15,000 memberships into `--sandbox` (its share included)", load)
    for users in (10_000, 100_000):
        with bench(binary, (users, users // 20, 100), {}) as place:
            name = f"{users:,} users, {users // 20:,} groups, {users * 5:,} memberships"
            usage(f"Export of {name}", place.rollbook("export", "out", *UNLIMITED))
            usage("Plan against that backup", place.rollbook("import", "out", "--dry-run", "--out", "run", *UNLIMITED))
            require("the plan", planned(place, "unchanged"), users * 6 + users // 20)
            restore = [str(binary), "import", "out", "--dry-run", "--out", "run", "--sandbox=empty"]
            usage("Plan to restore it into an empty domain", place.measure([restore], {}))
            require("the restore's plan", planned(place, "created"), users * 6 + users // 20)


def district(pupils: int) -> tuple[list[str], list[str], dict[str, str]]:
    """Hand-made accounts, their roster, and each id's address. A few names are far more common than the rest."""
    dice = random.Random(1)
    source = Path(__file__).resolve().parent.parent / "src/plan/identity/short_names.txt"
    first_names = [entry.title().split() for entry in source.read_text().splitlines() if not entry.startswith("#")]
    syllables = [start + vowel for start in "bcdfghklmnprstvw" for vowel in "aeiou"]
    surnames = ["".join(dice.choices(syllables, k=3)).title() for _ in range(5000)]
    dice.shuffle(first_names)
    firsts = dice.choices(first_names, [1 / (rank + 20) for rank in range(len(first_names))], k=pupils)
    lasts = dice.choices(surnames, [1 / (rank + 20) for rank in range(len(surnames))], k=pupils)
    accounts = ["email,first_name,last_name,org_unit,groups,password,hash_function"]
    roster, truth, uses = ["Number,First name,Last name,School,Year,Class"], {}, Counter[str]()
    for number, ((first, *short_forms), last) in enumerate(zip(firsts, lasts, strict=True)):
        school, year, form = dice.randrange(40), dice.randrange(7, 14), dice.choice("abcdef")
        called = dice.choice(short_forms) if dice.random() < 0.1 else first
        name = dice.choice([f"{called}.{last}", called[0] + last, last + called[0], called + last[0]]).lower()
        uses[name] += 1
        truth[f"P{100_000 + number}"] = email = f"{name}{uses[name]}@example.com"
        accounts.append(f"{email},{called},{last},/Pupils/{school}/{year},c{school}-{year}{form},{'0' * 40},SHA-1")
        roster.append(f"{100_000 + number},{first},{last},{school},{year},{form}")
    return accounts, roster, truth


def link(binary: Path) -> None:
    """Latency and quotas off. No account has an id. It should stay under 5 s of CPU time."""
    table("Work", "Time", "Rollbook's CPU time", "Peak memory")
    accounts, roster, truth = district(50_000)
    unlimited = [*UNLIMITED, "--org-unit-rate", "0"]
    job = ["--username", "{first_name}.{last_name}", "--set", "employee_id=P{Number}", "--suspend-missing", "/Pupils"]
    job += ["--set", "org_unit=/Pupils/{School}/{Year}", "--set", "groups=c{School}-{Year}{Class}", *unlimited]
    with bench(binary, (0, 0, 0), {}) as place:
        place.write("accounts.csv", accounts)
        place.write("roster.csv", roster)
        place.rollbook("import", "accounts.csv", "--create-missing", "--yes", *unlimited)
        cost = place.rollbook("link", "roster.csv", "--out", "links", *job)
        with (place.folder / "links/links.csv").open(encoding="utf-8-sig") as file:
            links = [(row["employee_id"], row["email"]) for row in csv.DictReader(file)]
        require("the links", [pair for pair in links if truth[pair[0]] != pair[1]], [])
        require("the links", len(links) >= 0.97 * len(truth), True)
        usage(f"`link` of {len(truth):,} pupils, {len(links) / len(truth):.1%} of them sure", cost)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("parts", nargs="*", help="compare, quota, nights, scale or link; all by default")
    parser.add_argument("--without-gam", action="store_true")
    arguments = parser.parse_args()
    binary = arguments.binary.resolve()
    parts: dict[str, Callable[[], None]] = {
        "scale": lambda: scale(binary),
        "link": lambda: link(binary),
        "compare": lambda: compare(binary, not arguments.without_gam),
        "quota": lambda: quota(binary),
        "nights": lambda: nights(binary),
    }
    for part in arguments.parts or parts:
        parts[part]()


if __name__ == "__main__":
    main()
