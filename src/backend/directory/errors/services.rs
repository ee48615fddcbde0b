//! The errors of the APIs beside the Directory, where they differ from its own.

use super::{Diagnosis, Refusal, plain, with_remedy};
use crate::backend::{
    auth::Area,
    error::{ErrorKind, Subject},
};

impl Refusal<'_> {
    pub(super) fn in_service(&self) -> Option<Diagnosis> {
        match self.scope.area {
            Area::Licenses => self.of_licenses(),
            Area::Mail => self.of_mail(),
            Area::Sheets => self.of_sheets(),
            _ => None,
        }
    }

    /// One status and reason stand for most of these.
    /// <https://developers.google.com/workspace/admin/licensing/v1/how-tos/using>
    fn of_licenses(&self) -> Option<Diagnosis> {
        let is_about_the_user =
            self.says_any(&["invalid user", "userid", "user email", "user not found"]);
        let diagnosis = if self.says("enough available licenses") {
            plain(ErrorKind::OutOfSeats)
        } else if self.says("already has a license") {
            plain(ErrorKind::Duplicate)
        } else if self.says_any(&["auto license", "auto-assigned"]) {
            let remedy = "if automatic licensing is on for the user's org unit, turn it off in the \
                          Admin console under Billing > License settings";
            with_remedy(ErrorKind::Rejected, remedy)
        } else if self.says("unauthorized operation for the given domain") {
            let remedy = "check that the account has this product, and that the admin has the \
                          License Management privilege";
            with_remedy(ErrorKind::Forbidden, remedy)
        } else if self.status == 400 && is_about_the_user {
            // This API may not know a user who is seconds old.
            plain(ErrorKind::Missing(Subject::Target))
        } else {
            return None;
        };
        Some(diagnosis)
    }

    /// <https://developers.google.com/workspace/gmail/api/guides/handle-errors>
    fn of_mail(&self) -> Option<Diagnosis> {
        let is_over_limit = self.reason == "dailyLimitExceeded"
            || self.says_any(&["retry after", "(mail sending)"]);
        let diagnosis = if self.status >= 500 {
            // Whatever it says of quota, the mail may have gone.
            plain(ErrorKind::Transient)
        } else if is_over_limit {
            with_remedy(
                ErrorKind::Unavailable,
                "the sender has reached Gmail's limit, which can last a day",
            )
        } else if self.reason == "domainPolicy"
            || self.says_any(&[
                "mail service not enabled",
                "delegation denied",
                "precondition check failed",
            ])
        {
            with_remedy(
                ErrorKind::Unavailable,
                "name a user who has Gmail with --welcome-from",
            )
        } else {
            return None;
        };
        Some(diagnosis)
    }

    fn of_sheets(&self) -> Option<Diagnosis> {
        if self.says("caller does not have permission") {
            Some(plain(ErrorKind::Forbidden))
        } else if self.says("not supported for this document") {
            let remedy =
                "this is an Excel file: choose File > Save as Google Sheets, or download it";
            Some(with_remedy(ErrorKind::Rejected, remedy))
        } else {
            None
        }
    }
}
