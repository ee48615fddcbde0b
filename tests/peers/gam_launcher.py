"""Runs GAM 7.49 against a sandbox on this machine, and lets it reach nothing else.

    GAM_ENDPOINT=http://127.0.0.1:PORT GAM_TOKEN=TOKEN GAMCFGDIR=EMPTY_FOLDER \\
        python gam_launcher.py print users

GAM_DOMAIN defaults to example.com. A `gam.cfg` that is already in the folder is kept.
"""

import importlib
import json
import multiprocessing
import os
import sys
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

LOOPBACK = "127.0.0.1"
ENDPOINT = urlsplit(os.environ["GAM_ENDPOINT"])
SCOPES = [
    "admin.directory.customer",
    "admin.directory.domain",
    "admin.directory.group",
    "admin.directory.orgunit",
    "admin.directory.user",
    "admin.directory.userschema",
    "apps.groups.settings",
    "cloud-identity.groups",
]
# A word in the URL of a discovery document, and the client library's own copy of it.
DOCUMENTS = {
    "directory_v1": "admin.directory_v1.json",
    "groupssettings": "groupssettings.v1.json",
    "cloudidentity": "cloudidentity.v1.json",
}


def refuse_other_hosts(event: str, arguments: tuple[Any, ...]) -> None:
    """An audit hook, so it sees every look-up and connection before it is made."""
    if event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    elif event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host != LOOPBACK:
        raise SystemExit(f"refused: {host} is not {LOOPBACK}")


def redirect_requests() -> None:
    """Gives every request the sandbox's origin. Discovery documents come from disk."""
    httplib2: Any = importlib.import_module("httplib2")
    library = importlib.import_module("googleapiclient.discovery_cache")
    send = httplib2.Http.request

    def request(http: Any, uri: str, *positional: Any, **named: Any) -> Any:
        url = urlsplit(uri)
        if "discovery" not in url.path:
            http.proxy_info = None
            local = url._replace(scheme=ENDPOINT.scheme, netloc=ENDPOINT.netloc)
            return send(http, local.geturl(), *positional, **named)
        for word, name in DOCUMENTS.items():
            if word in uri:
                document = Path(library.DISCOVERY_DOC_DIR, name).read_bytes()
                return httplib2.Response({"status": "200"}), document
        raise SystemExit(f"refused: the sandbox does not serve the API of {uri}")

    httplib2.Http.request = request


def write_configuration(folder: Path) -> None:
    """Makes GAM believe that it has signed in, with a token that needs no renewal."""
    domain = os.environ.get("GAM_DOMAIN", "example.com")
    settings = folder / "gam.cfg"
    if not settings.exists():
        lines = ["[DEFAULT]", f"domain = {domain}", f"drive_dir = {folder}", "no_update_check = true"]
        settings.write_text("\n".join(lines) + "\n")
    session: dict[str, object] = {
        "token": os.environ["GAM_TOKEN"],
        "token_expiry": "2100-01-01T00:00:00Z",
        "scopes": [f"https://www.googleapis.com/auth/{scope}" for scope in SCOPES],
        "decoded_id_token": {"email": f"admin@{domain}", "hd": domain},
    }
    session.update(dict.fromkeys(["client_id", "client_secret", "id_token", "refresh_token"], "unused"))
    (folder / "oauth2.txt").write_text(json.dumps(session))


# Outside the guard below, because each worker of `gam csv` imports this file afresh.
if ENDPOINT.hostname != LOOPBACK:
    raise SystemExit(f"refused: GAM_ENDPOINT is not on {LOOPBACK}")
sys.addaudithook(refuse_other_hosts)
gam = importlib.import_module("gam")
redirect_requests()

if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    write_configuration(Path(os.environ["GAMCFGDIR"]))
    gam.initializeLogging()
    sys.exit(gam.ProcessGAMCommand(sys.argv))
