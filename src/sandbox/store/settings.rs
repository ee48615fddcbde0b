//! A group's settings: their names in the Groups Settings API, and the values that each takes.
//!
//! <https://developers.google.com/google-apps/groups-settings/get_started>

use super::records::Group;

pub const ARCHIVE_ONLY: &str = "archiveOnly";
pub const WHO_CAN_POST: &str = "whoCanPostMessage";

const OFF_BY_DEFAULT: &[&str] = &["false", "true"];
const ON_BY_DEFAULT: &[&str] = &["true", "false"];
/// No choices: the setting takes any text, and is empty by default.
const FREE_TEXT: &[&str] = &[];
const MODERATORS: &[&str] = &["OWNERS_AND_MANAGERS", "ALL_MEMBERS", "OWNERS_ONLY", "NONE"];

/// Each setting with its choices, of which the first is the default. Settings that Google has
/// deprecated are left out.
#[rustfmt::skip]
const SETTINGS: &[(&str, &[&str])] = &[
    ("allowExternalMembers", OFF_BY_DEFAULT),
    ("allowWebPosting", ON_BY_DEFAULT),
    (ARCHIVE_ONLY, OFF_BY_DEFAULT),
    ("customFooterText", FREE_TEXT),
    ("customReplyTo", FREE_TEXT),
    ("defaultMessageDenyNotificationText", FREE_TEXT),
    ("default_sender", &["DEFAULT_SELF", "GROUP"]),
    ("enableCollaborativeInbox", OFF_BY_DEFAULT),
    ("favoriteRepliesOnTop", ON_BY_DEFAULT),
    ("includeCustomFooter", OFF_BY_DEFAULT),
    ("includeInGlobalAddressList", ON_BY_DEFAULT),
    ("isArchived", OFF_BY_DEFAULT),
    ("membersCanPostAsTheGroup", OFF_BY_DEFAULT),
    ("messageModerationLevel", &["MODERATE_NONE", "MODERATE_ALL_MESSAGES", "MODERATE_NEW_MEMBERS", "MODERATE_NON_MEMBERS"]),
    ("primaryLanguage", FREE_TEXT),
    ("replyTo", &["REPLY_TO_IGNORE", "REPLY_TO_CUSTOM", "REPLY_TO_LIST", "REPLY_TO_MANAGERS", "REPLY_TO_OWNER", "REPLY_TO_SENDER"]),
    ("sendMessageDenyNotification", OFF_BY_DEFAULT),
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

pub fn names() -> impl Iterator<Item = &'static str> {
    SETTINGS.iter().map(|(name, _)| *name)
}

fn choices(name: &str) -> &'static [&'static str] {
    let setting = SETTINGS.iter().find(|(known, _)| *known == name);
    setting.map_or(FREE_TEXT, |(_, choices)| choices)
}

fn default_value(name: &str) -> &'static str {
    choices(name).first().copied().unwrap_or_default()
}

pub fn allows(name: &str, value: &str) -> bool {
    let choices = choices(name);
    choices.is_empty() || choices.contains(&value)
}

impl Group {
    pub fn setting(&self, name: &str) -> &str {
        match self.settings.get(name) {
            Some(value) => value,
            None => default_value(name),
        }
    }

    pub fn set_setting(&mut self, name: &str, value: &str) {
        if value == default_value(name) {
            self.settings.remove(name);
        } else {
            self.settings.insert(name.to_owned(), value.to_owned());
        }
    }

    pub fn is_archive_only(&self) -> bool {
        self.setting(ARCHIVE_ONLY) == "true"
    }
}
