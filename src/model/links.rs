//! What `link` finds: which account is which person's, and who is left over on each side.

use super::Address;

/// Each list is in the order of the files, or for accounts in that of their addresses.
#[derive(Debug, Default)]
pub struct Links {
    pub sure: Vec<Link>,
    pub undecided: Vec<Undecided>,
    /// People whom no account resembles.
    pub newcomers: Vec<ListedPerson>,
    pub unclaimed: Vec<Unclaimed>,
    /// People whose account has their id already.
    pub already_linked: usize,
    /// People who cannot be linked, as their rows have no id.
    pub without_id: usize,
    pub warnings: Vec<String>,
}

/// A person as the files and the job describe them.
#[derive(Clone, Debug)]
pub struct ListedPerson {
    pub employee_id: String,
    pub name: String,
    /// Empty if the job gives none.
    pub org_unit: String,
    pub groups: Vec<Address>,
    /// `pupils.csv:14`.
    pub source: String,
}

/// What helps a reader to recognise an account.
#[derive(Clone, Debug)]
pub struct AccountSummary {
    pub email: Address,
    pub employee_id: String,
    pub name: String,
    pub org_unit: String,
    pub groups: Vec<Address>,
    /// RFC 3339; `None` for never.
    pub last_sign_in: Option<String>,
    pub state: AccountState,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccountState {
    Active,
    /// Or archived.
    Suspended,
    Deleted,
}

#[derive(Debug)]
pub struct Candidate {
    pub account: AccountSummary,
    pub evidence: Vec<Clue>,
}

#[derive(Debug)]
pub struct Link {
    pub person: ListedPerson,
    pub candidate: Candidate,
}

#[derive(Debug)]
pub struct Undecided {
    pub person: ListedPerson,
    pub why: Hesitation,
    /// The likeliest first.
    pub candidates: Vec<Candidate>,
}

/// An account that no row is known to mean.
#[derive(Debug)]
pub struct Unclaimed {
    pub account: AccountSummary,
    /// The ids of the undecided people beside whom it is listed.
    pub candidate_for: Vec<String>,
}

/// One thing that speaks for or against an account being a person's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clue {
    SameName,
    SwappedNames,
    MiddleName,
    ShortForm,
    Initial,
    PartOfSurname,
    OtherFirstName,
    OtherSurname,
    AddressInRow,
    AddressHoldsId,
    GeneratedAddress,
    AddressFitsName,
    SameOrgUnit,
    /// Many others of the person's org unit have their accounts there too.
    CustomaryOrgUnit,
    OtherOrgUnit,
    SharedGroups(usize),
    NoSharedGroup,
}

/// Why a person is not linked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hesitation {
    /// `import` fails the row, with this explanation.
    RowFails(String),
    /// The row gives an address that is not the candidate's.
    OtherAddress,
    /// The row gives the address of an account with another surname, or outside the population.
    AddressAlone,
    /// A link would lead to a suspension.
    Leaving,
    SeveralAccounts,
    SeveralPeople,
    Suspended,
    /// The names agree, and too little else does.
    WeakEvidence,
    /// No account's names agree, but one has something else of the person's.
    Resemblance,
}
