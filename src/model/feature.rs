//! What Rollbook does only when asked, since each takes a scope of its own.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Licenses,
    Offboard,
    Transfer,
    Welcome,
    Sheets,
}

impl Feature {
    pub const ALL: [Feature; 5] = [
        Self::Licenses,
        Self::Offboard,
        Self::Transfer,
        Self::Welcome,
        Self::Sheets,
    ];

    /// The flag with which `login` asks for the feature's scope.
    pub fn flag(self) -> &'static str {
        match self {
            Self::Licenses => "--licenses",
            Self::Offboard => "--offboard",
            Self::Transfer => "--transfer-to",
            Self::Welcome => "--welcome-to",
            Self::Sheets => "--sheets",
        }
    }

    /// For messages: what it is, and how it is asked for.
    pub fn name(self) -> &'static str {
        match self {
            Self::Licenses => "licences (--licenses)",
            Self::Offboard => "offboarding (--offboard)",
            Self::Transfer => "hand-over (--transfer-to)",
            Self::Welcome => "welcome mail (--welcome-to)",
            Self::Sheets => "Google Sheets",
        }
    }
}
