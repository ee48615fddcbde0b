//! A group's settings: their names in the Groups Settings API, and the values that each takes.

use super::Group;

pub const WHO_CAN_POST: &str = "whoCanPostMessage";

const NO: &[&str] = &["false", "true"];
const YES: &[&str] = &["true", "false"];
const TEXT: &[&str] = &[""];
const MODERATORS: &[&str] = &["OWNERS_AND_MANAGERS", "ALL_MEMBERS", "OWNERS_ONLY", "NONE"];

/// The first value is the default. Settings that Google has deprecated are left out.
#[rustfmt::skip]
pub const SETTINGS: &[(&str, &[&str])] = &[
    ("allowExternalMembers", NO),
    ("allowWebPosting", YES),
    ("archiveOnly", NO),
    ("customFooterText", TEXT),
    ("customReplyTo", TEXT),
    ("defaultMessageDenyNotificationText", TEXT),
    ("default_sender", &["DEFAULT_SELF", "GROUP"]),
    ("enableCollaborativeInbox", NO),
    ("favoriteRepliesOnTop", YES),
    ("includeCustomFooter", NO),
    ("includeInGlobalAddressList", YES),
    ("isArchived", NO),
    ("membersCanPostAsTheGroup", NO),
    ("messageModerationLevel", &["MODERATE_NONE", "MODERATE_ALL_MESSAGES", "MODERATE_NEW_MEMBERS", "MODERATE_NON_MEMBERS"]),
    ("primaryLanguage", TEXT),
    ("replyTo", &["REPLY_TO_IGNORE", "REPLY_TO_CUSTOM", "REPLY_TO_LIST", "REPLY_TO_MANAGERS", "REPLY_TO_OWNER", "REPLY_TO_SENDER"]),
    ("sendMessageDenyNotification", NO),
    ("spamModerationLevel", &["MODERATE", "ALLOW", "REJECT", "SILENTLY_MODERATE"]),
    ("whoCanApproveMembers", &["ALL_MANAGERS_CAN_APPROVE", "ALL_MEMBERS_CAN_APPROVE", "ALL_OWNERS_CAN_APPROVE", "NONE_CAN_APPROVE"]),
    ("whoCanAssistContent", &["NONE", "ALL_MEMBERS", "MANAGERS_ONLY", "OWNERS_AND_MANAGERS", "OWNERS_ONLY"]),
    ("whoCanBanUsers", MODERATORS),
    ("whoCanContactOwner", &["ANYONE_CAN_CONTACT", "ALL_IN_DOMAIN_CAN_CONTACT", "ALL_MANAGERS_CAN_CONTACT", "ALL_MEMBERS_CAN_CONTACT", "ALL_OWNERS_CAN_CONTACT"]),
    ("whoCanDiscoverGroup", &["ALL_IN_DOMAIN_CAN_DISCOVER", "ALL_MEMBERS_CAN_DISCOVER", "ANYONE_CAN_DISCOVER"]),
    ("whoCanJoin", &["CAN_REQUEST_TO_JOIN", "ALL_IN_DOMAIN_CAN_JOIN", "ANYONE_CAN_JOIN", "INVITED_CAN_JOIN"]),
    ("whoCanLeaveGroup", &["ALL_MEMBERS_CAN_LEAVE", "ALL_MANAGERS_CAN_LEAVE", "NONE_CAN_LEAVE"]),
    ("whoCanModerateContent", MODERATORS),
    ("whoCanModerateMembers", MODERATORS),
    (WHO_CAN_POST, &["ALL_IN_DOMAIN_CAN_POST", "ALL_MANAGERS_CAN_POST", "ALL_MEMBERS_CAN_POST", "ALL_OWNERS_CAN_POST", "ANYONE_CAN_POST", "NONE_CAN_POST"]),
    ("whoCanViewGroup", &["ALL_MEMBERS_CAN_VIEW", "ALL_IN_DOMAIN_CAN_VIEW", "ALL_MANAGERS_CAN_VIEW", "ALL_OWNERS_CAN_VIEW", "ANYONE_CAN_VIEW"]),
    ("whoCanViewMembership", &["ALL_MEMBERS_CAN_VIEW", "ALL_IN_DOMAIN_CAN_VIEW", "ALL_MANAGERS_CAN_VIEW", "ALL_OWNERS_CAN_VIEW"]),
];

fn choices(name: &str) -> &'static [&'static str] {
    SETTINGS
        .iter()
        .find(|(known, _)| *known == name)
        .map_or(TEXT, |(_, values)| values)
}

pub fn allows(name: &str, value: &str) -> bool {
    choices(name) == TEXT || choices(name).contains(&value)
}

impl Group {
    pub fn setting(&self, name: &str) -> &str {
        self.settings
            .get(name)
            .map_or(choices(name)[0], String::as_str)
    }

    pub fn set(&mut self, name: &str, value: &str) {
        if value == choices(name)[0] {
            self.settings.remove(name);
        } else {
            self.settings.insert(name.to_owned(), value.to_owned());
        }
    }
}
