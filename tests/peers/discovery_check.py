"""Checks every kind of request that Rollbook sends against Google's discovery documents.

    python discovery_check.py PATH_TO_ROLLBOOK

The interpreter needs `google-api-python-client`, which ships the documents. Nothing is fetched.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from harness import Sandbox, expect, serve

Json = dict[str, Any]

DOCUMENTS = [
    "admin.directory_v1.json",
    "groupssettings.v1.json",
    "admin.datatransfer_v1.json",
    "gmail.v1.json",
    "licensing.v1.json",
    "sheets.v4.json",
]
EXPECTED = {
    f"{resource}.{method}"
    for resource, methods in {
        "directory.asps": "delete list",
        "directory.tokens": "delete list",
        "directory.verificationCodes": "invalidate",
        "directory.customers": "get",
        "directory.domains": "list",
        "directory.groups": "delete get insert list patch",
        "directory.groups.aliases": "delete insert",
        "directory.members": "delete get insert list patch",
        "directory.orgunits": "delete insert list patch",
        "directory.schemas": "delete insert list update",
        "directory.users": "delete get insert list makeAdmin signOut undelete update",
        "directory.users.aliases": "delete insert",
        "groupsSettings.groups": "get patch",
        "batch directory.members": "delete insert patch",
        "datatransfer.applications": "list",
        "datatransfer.transfers": "get insert list",
        "gmail.users.messages": "send",
        "licensing.licenseAssignments": "delete get insert listForProduct patch",
        "sheets.spreadsheets": "get",
        "sheets.spreadsheets.values": "get",
    }.items()
    for method in methods.split()
}
# The document types a user's lists as `any`, and describes their entries under these names.
ENTRIES = {
    "addresses": "UserAddress",
    "emails": "UserEmail",
    "externalIds": "UserExternalId",
    "locations": "UserLocation",
    "organizations": "UserOrganization",
    "phones": "UserPhone",
    "relations": "UserRelation",
}
TYPES: dict[str, type] = {"string": str, "boolean": bool, "integer": int, "array": list, "object": dict}

PROFILE = {
    **dict.fromkeys(["title", "department", "cost_center", "employee_type", "work_address", "home_address"], "Text"),
    **dict.fromkeys(["employee_id", "building_id", "floor_name", "floor_section", "custom.HR.desk"], "7"),
    **dict.fromkeys(["recovery_phone", "work_phone", "mobile_phone", "home_phone"], "+15550100"),
    **dict.fromkeys(["manager", "recovery_email", "work_secondary_email", "home_secondary_email"], "kit@example.org"),
}
COLUMNS, CELLS = ",".join(PROFILE), ",".join(PROFILE.values())
FLAGS = "suspended,archived,ip_whitelisted,admin"
SCHEMA = '"{""displayName"":""HR"",""fields"":[{""fieldName"":""%s"",""fieldType"":""INT64""}]}"'
UNLIMITED = ["--quota=0", "--org-unit-rate=0", "--license-rate=0", "--mail-rate=0"]
JOINER = "email,first_name,last_name,licenses\nkai,Kai,Moss,Business Plus;Google Vault\n"
GUESTS = [f"guest{number}@example.org" for number in range(210)]


def guests(role: str, action: str) -> str:
    """Enough members for batches, and for a second page."""
    return "group,member,role,action\n" + "".join(f"staff,{guest},{role},{action}\n" for guest in GUESTS)


# Each entry is the files of one import.
IMPORTS = [
    ["group,name,description,email_permission\nstaff,Staff,All staff,none\n", "group,member\nstaff,*\n"],
    [
        "org_unit,description\n/Sales/North East,Shops\n/Sales,\n/R+D,\n",
        f"schema,definition\nHR,{SCHEMA % 'desk'}\nSpare,{SCHEMA % 'desk'}\n",
        f"email,first_name,last_name,org_unit,{FLAGS},{COLUMNS}\nana,Ana,Quill,/Sales,true,true,true,true,{CELLS}\n",
        "email,first_name,last_name\nbo,Bo,Fenwick\n",
        "alias,email\nhelp,ana\nteam,staff\n",
        guests("member", ""),
    ],
    [
        "org_unit,description\n/Sales/North East,Stores\n/R+D,Research\n",
        f"schema,definition\nHR,{SCHEMA % 'locker'}\n",
        f"email,last_name,{FLAGS},{COLUMNS}\nana,Vale,false,false,false,false{',<clear>' * len(PROFILE)}\n",
        "group,name,description,email_permission\nstaff,Team,<clear>,owner\n",
        guests("manager", ""),
    ],
    ["email,new_email,action\nana,mia,\nbo,,reset-password\n", guests("", "delete")],
    ["email,action\nbo,delete\n", "alias,email,action\nhelp,mia,delete\nteam,staff,delete\n"],
    ["email,action\nbo,undelete\n", "org_unit,action\n/R+D,delete\n", "schema,action\nSpare,delete\n"],
]


@dataclass(frozen=True)
class Method:
    """One method of a discovery document."""

    document: Json
    definition: Json

    def matches(self, request: Json) -> bool:
        template = re.escape(
            f"/{self.document['servicePath']}{self.definition.get('flatPath', self.definition['path'])}"
        )
        # An org unit's path is the one key with slashes in it.
        pattern = re.sub(r"\\\{\w+\\\}", "[^/]+", template.replace(r"\{orgunitsId\}", ".+"))
        return request["method"] == self.definition["httpMethod"] and bool(re.fullmatch(pattern, request["path"]))

    def resolve(self, schema: Json) -> Json:
        return schema | self.document["schemas"][schema["$ref"]] if "$ref" in schema else schema

    def faults(self, request: Json) -> Iterator[str]:
        parameters = self.document["parameters"] | self.definition.get("parameters", {})
        for name, value in request["query"].items():
            parameter = parameters.get(name, {})
            if parameter.get("location") != "query":
                yield f"there is no parameter {name}"
            elif value not in parameter.get("enum", [value]):
                yield f"{name} cannot be {value}"
            elif parameter["type"] == "integer" and int(value) > int(parameter.get("maximum", value)):
                yield f"{name} is at most {parameter['maximum']}"
        for path in mask_paths(request["query"].get("fields", "")):
            schema = self.definition.get("response", {})
            for name in path:
                schema = self.resolve(schema)
                schema = self.resolve(schema.get("items", schema)).get("properties", {}).get(name, {})
            if not schema:
                yield f"the response has no field {'/'.join(path)}"
        if (request["body"] is None) == ("request" in self.definition):
            yield "a body is missing or out of place"
        elif request["body"] is not None:
            yield from self.body_faults("body", request["body"], self.definition["request"])

    def body_faults(self, name: str, value: object, schema: Json) -> Iterator[str]:
        schema = self.resolve(schema)
        if schema.get("type") == "any" and name in ENTRIES:
            schema = {"type": "array", "items": {"$ref": ENTRIES[name]}}
        if schema.get("readOnly"):
            yield f"{name} is read-only"
        elif value is None or schema["type"] not in TYPES:
            return
        elif not isinstance(value, TYPES[schema["type"]]):
            yield f"{name} must be of type {schema['type']}"
        elif isinstance(value, list):
            for entry in value:
                yield from self.body_faults(f"{name}[]", entry, schema["items"])
        elif isinstance(value, dict):
            for key, entry in value.items():
                if inner := schema.get("properties", {}).get(key, schema.get("additionalProperties")):
                    yield from self.body_faults(key, entry, inner)
                else:
                    yield f"{name} has no field {key}"


def mask_paths(mask: str) -> Iterator[list[str]]:
    """`a,b(c,d/e)` names a, b/c and b/d/e. Sheets writes a dot for the slash."""
    parents: list[list[str]] = [[]]
    for name, mark in re.findall(r"([^,()]*)([,()]|$)", mask):
        path = parents[-1] + re.split("[/.]", name)
        if name:
            yield path
        if mark == "(":
            parents.append(path)
        elif mark == ")":
            parents.pop()


def methods_in(document: Json, resource: Json) -> Iterator[Method]:
    yield from (Method(document, definition) for definition in resource.get("methods", {}).values())
    for inner in resource.get("resources", {}).values():
        yield from methods_in(document, inner)


def load_methods() -> list[Method]:
    folder = distribution("google-api-python-client").locate_file("googleapiclient/discovery_cache/documents")
    documents = [json.loads(Path(str(folder), name).read_text(encoding="utf-8")) for name in DOCUMENTS]
    return [method for document in documents for method in methods_in(document, document)]


def drive(binary: Path, sandbox: Sandbox, folder: Path) -> None:
    """Brings about every kind of request."""

    def rollbook(*arguments: str) -> None:
        command = [str(binary), *arguments, *sandbox.flags(), *UNLIMITED]
        fast_retries = os.environ | {"ROLLBOOK_CLOCK_SPEED": "50"}
        done = subprocess.run(
            command, cwd=folder, env=fast_retries, capture_output=True, encoding="utf-8", timeout=120, check=False
        )
        if done.returncode != 0:
            raise SystemExit(f"FAILED with exit code {done.returncode}: {arguments}\n{done.stdout}{done.stderr}")

    def apply(contents: list[str], *flags: str) -> None:
        for number, content in enumerate(contents):
            (folder / f"{number}.csv").write_text(content, encoding="utf-8")
        files = [f"{number}.csv" for number in range(len(contents))]
        rollbook("import", *files, "--yes", "--max-removals", "100%", *flags)

    for contents in IMPORTS:
        apply(contents)
    rollbook("doctor", "--licenses", "--offboard", "--transfer-to", "--welcome-to", "--sheets")
    # Automatic licensing makes the first assignment fail, and so be read back.
    sandbox.post("conditions", auto_license="1010020027")
    apply([JOINER], "--licenses", "--welcome-to", "hr@example.org")
    apply(["email,license,action\nkai,Google Vault,delete\n"], "--licenses")
    sandbox.post("access/kai@example.com", tokens=["app.example"], app_passwords=[1])
    sandbox.post("spreadsheet", id="1x", tabs=[{"title": "It's", "rows": [["email", "action"], ["kai", "delete"]]}])
    rollbook("import", "https://docs.google.com/spreadsheets/d/1x", "--yes", "--offboard", "--transfer-to", "bo")
    rollbook("show", "mia")
    rollbook("export", "backup")
    # A single member is fetched only to read back a write whose answer was lost.
    sandbox.post("conditions", fault_rate=0.2, seed=1, stall_ms=1)
    apply([guests("member", "")])
    sandbox.post("conditions")
    apply(["group,action\nstaff,delete\n"])


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    binary, methods = Path(sys.argv[1]).resolve(), load_methods()
    with serve(binary) as sandbox, tempfile.TemporaryDirectory() as folder:
        sandbox.post("record")
        drive(binary, sandbox, Path(folder))
        requests = sandbox.get("requests")

    seen, faults = set(), set()
    for request in requests:
        method = next((method for method in methods if method.matches(request)), None)
        if method is None:
            faults.add(f"no method is {request['method']} {request['path']}")
            continue
        name = method.definition["id"]
        seen |= {name, f"batch {name}"} if request["batch"] else {name}
        faults |= {f"{name}: {fault}" for fault in method.faults(request)}
    expect(f"{len(requests)} requests agree with the documents", sorted(faults), [])
    expect(f"all {len(EXPECTED)} kinds of request were seen, and no other", sorted(seen ^ EXPECTED), [])

    wrong = {
        "query": {"projection": "all", "fields": "name(nick)", "x": ""},
        "body": {"isAdmin": True, "phones": [{"n": 1}]},
    }
    get, update = (next(m for m in methods if m.definition["id"] == f"directory.users.{n}") for n in ["get", "update"])
    expect("wrong requests are noticed", [len(list(method.faults(wrong))) for method in (get, update)], [4, 5])


if __name__ == "__main__":
    main()
