# -*- coding: utf-8 -*-
# The linter assumes Python 3, and does not read type comments.
# ruff: noqa: F401, UP009, UP010, UP031, UP035
"""Drives the sandbox's Provisioning API with Google's own client.

    python2.7 gdata_client.py PATH_TO_ROLLBOOK

The interpreter needs `gdata==2.0.18`. Being Python 2, this cannot use `harness.py`.
"""

from __future__ import print_function

import json
import os
import subprocess
import sys

import gdata.apps.groups.service
import gdata.apps.service
import gdata.service

MYPY = False
if MYPY:
    from typing import Any, Callable

# More than one page of every feed.
NAMES = ["pupil%03d" % n for n in range(205)]
ADDRESSES = [name + "@example.com" for name in NAMES]


def expect(what, found, expected):
    # type: (str, object, object) -> None
    if found != expected:
        sys.exit("FAILED %s\n  expected %r\n  found    %r" % (what, expected, found))
    print("ok", what)


def error_code(call, *arguments):
    # type: (Callable[..., object], *str) -> object
    try:
        call(*arguments)
    except gdata.apps.service.AppsForYourDomainException as error:
        return error.error_code
    return None


def sign_in(service_class, sandbox, password):
    # type: (Any, dict[str, str], str) -> Any
    url = str(sandbox["url"])
    service = service_class(
        email=str(sandbox["admin"]), domain=str(sandbox["domain"]), password=password, server=url[len("http://") :]
    )
    service.ssl = False
    service.port = None
    service.auth_service_url = url + "/accounts/ClientLogin"
    service.ProgrammaticLogin()
    # The client would otherwise send its token to Google's hosts only.
    service.override_token = service.current_token
    return service


def check_users(apps):
    # type: (Any) -> None
    for name in NAMES:
        apps.CreateUser(name, "O'Marrow", "Zoë", "correct horse")
        apps.CreateNickname(name, "nick-" + name)
    expect("users are paged", [user.login.user_name for user in apps.RetrieveAllUsers().entry], NAMES)
    nicknames = [entry.nickname.name for entry in apps.RetrieveAllNicknames().entry]
    expect("nicknames are paged", nicknames, ["nick-" + name for name in NAMES])
    expect("a user's nicknames", len(apps.RetrieveNicknames(NAMES[0]).entry), 1)
    expect("a taken name", error_code(apps.CreateUser, NAMES[0], "Quill", "Ana", "correct horse"), 1300)
    user = apps.RetrieveUser(NAMES[0])
    expect("names survive", (user.name.given_name, user.name.family_name), ("Zoë", "O'Marrow"))
    user.name.family_name = "Quill"
    expect("an update", apps.UpdateUser(NAMES[0], user).name.family_name, "Quill")
    expect("a suspension", apps.SuspendUser(NAMES[0]).login.suspended, "true")


def check_groups(groups):
    # type: (Any) -> None
    for name in NAMES:
        groups.CreateGroup("class-" + name, "Class", "", "Member")
    expect(
        "groups are paged",
        [group["groupId"] for group in groups.RetrieveAllGroups()],
        ["class-" + a for a in ADDRESSES],
    )
    group = "class-" + NAMES[0]
    groups.UpdateGroup(group, "Everyone", "All & sundry", "Anyone")
    expect("a group's update", groups.RetrieveGroup(group)["description"], "All & sundry")
    for address in ADDRESSES:
        groups.AddMemberToGroup(address, group)
        groups.AddOwnerToGroup(address, group)
    expect("members are paged", [member["memberId"] for member in groups.RetrieveAllMembers(group, True)], ADDRESSES)
    expect("owners are paged", [owner["email"] for owner in groups.RetrieveAllOwners(group, True)], ADDRESSES)
    expect("the suspended are hidden", len(groups.RetrieveAllMembers(group)), len(NAMES) - 1)
    expect("a member's groups", len(groups.RetrieveGroups(ADDRESSES[1], True)), 1)
    groups.RemoveOwnerFromGroup(ADDRESSES[1], group)
    expect(
        "an owner is removed",
        (groups.IsOwner(ADDRESSES[1], group), groups.IsMember(ADDRESSES[1], group)),
        (False, True),
    )
    groups.RemoveMemberFromGroup(ADDRESSES[1], group)
    expect("a member is removed", groups.IsMember(ADDRESSES[1], group), False)
    for name in NAMES:
        groups.DeleteGroup("class-" + name)
    expect("groups are deleted", groups.RetrieveAllGroups(), [])


def check_email_lists(apps):
    # type: (Any) -> None
    apps.CreateEmailList("news")
    for address in ADDRESSES:
        apps.AddRecipientToEmailList(address, "news")
    apps.RemoveRecipientFromEmailList(ADDRESSES[0], "news")
    expect(
        "recipients are paged", [entry.who.email for entry in apps.RetrieveAllRecipients("news").entry], ADDRESSES[1:]
    )
    expect(
        "a recipient's lists",
        [entry.email_list.name for entry in apps.RetrieveEmailLists(ADDRESSES[1]).entry],
        ["news"],
    )
    apps.DeleteEmailList("news")
    expect("lists are deleted", apps.RetrieveAllEmailLists().entry, [])


def check_deletion(apps):
    # type: (Any) -> None
    apps.DeleteNickname("nick-" + NAMES[0])
    expect("a nickname is deleted", error_code(apps.RetrieveNickname, "nick-" + NAMES[0]), 1301)
    for name in NAMES:
        apps.DeleteUser(name)
    expect("users are deleted", apps.RetrieveAllUsers().entry + apps.RetrieveAllNicknames().entry, [])


def check(sandbox):
    # type: (dict[str, str]) -> None
    try:
        sign_in(gdata.apps.service.AppsService, sandbox, "wrong")
        sys.exit("FAILED a wrong password was accepted")
    except gdata.service.BadAuthentication:
        print("ok a wrong password is refused")
    apps = sign_in(gdata.apps.service.AppsService, sandbox, str(sandbox["password"]))
    check_users(apps)
    check_groups(sign_in(gdata.apps.groups.service.GroupsService, sandbox, str(sandbox["password"])))
    check_email_lists(apps)
    check_deletion(apps)


def main():
    # type: () -> None
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    # The client would send even loopback traffic through a proxy.
    for name in list(os.environ):
        if name.lower().endswith("_proxy"):
            del os.environ[name]
    server = subprocess.Popen([sys.argv[1], "sandbox", "serve", "--memory", "--json"], stdout=subprocess.PIPE)
    try:
        check(json.loads(server.stdout.readline() if server.stdout else ""))
    finally:
        server.terminate()
        server.wait()


if __name__ == "__main__":
    main()
