"""Starts `rollbook sandbox serve` for a script, and reaches its controls."""

import json
import subprocess
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# A proxy in the environment must not see loopback traffic.
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@dataclass(frozen=True)
class Sandbox:
    """What `sandbox serve --json` prints."""

    url: str
    domain: str
    admin: str
    password: str
    token: str
    credentials: str
    authorized_user: str

    def get(self, control: str) -> Any:
        """Reads a control, such as `stats` or `state`."""
        with DIRECT.open(f"{self.url}/_sandbox/{control}") as reply:
            return json.load(reply)

    def post(self, control: str, **body: object) -> Any:
        """Works a control: `post("populate", users=500)`."""
        with DIRECT.open(f"{self.url}/_sandbox/{control}", json.dumps(body).encode()) as reply:
            return json.load(reply)

    def flags(self) -> list[str]:
        """The flags that point a Rollbook command at this server."""
        return ["--endpoint", self.url, "--credentials", self.credentials, "--admin", self.admin]


@contextmanager
def serve(rollbook: Path, *flags: str) -> Iterator[Sandbox]:
    """Runs an empty sandbox for the length of the block."""
    command = [str(rollbook), "sandbox", "serve", "--memory", "--json", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            line = server.stdout.readline() if server.stdout else ""
            if not line:
                raise SystemExit("the sandbox did not start")
            yield Sandbox(**json.loads(line))
        finally:
            server.terminate()


def expect(what: str, found: object, expected: object) -> None:
    """Ends the script with a failure unless the two are equal."""
    if found != expected:
        raise SystemExit(f"FAILED {what}\n  expected {expected!r}\n  found    {found!r}")
    print(f"ok {what}")
