//! How a row ended.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Status {
    Created,
    Updated,
    Deleted,
    Unchanged,
    Failed,
    /// What the row depends on failed.
    Skipped,
    /// The run stopped first.
    Pending,
}

impl Status {
    pub const ALL: [Status; 7] = [
        Self::Created,
        Self::Updated,
        Self::Deleted,
        Self::Unchanged,
        Self::Failed,
        Self::Skipped,
        Self::Pending,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Created => "created",
            Self::Updated => "updated",
            Self::Deleted => "deleted",
            Self::Unchanged => "unchanged",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
            Self::Pending => "pending",
        }
    }

    pub fn is_problem(self) -> bool {
        match self {
            Self::Failed | Self::Skipped => true,
            Self::Created | Self::Updated | Self::Deleted | Self::Unchanged | Self::Pending => {
                false
            }
        }
    }

    /// Whether the row changes something, and all of it succeeds.
    pub fn is_change(self) -> bool {
        match self {
            Self::Created | Self::Updated | Self::Deleted => true,
            Self::Unchanged | Self::Failed | Self::Skipped | Self::Pending => false,
        }
    }
}
