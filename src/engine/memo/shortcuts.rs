//! The ways in which the engine avoids work. Tests make it take them on small terms, and check that each was taken.

use crate::engine::Engine;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Shortcut {
    RuleByCode,
    CallByCode,
    WriteBesideTheWay,
    FreshNameByCode,
    SubstitutionUnderBinder,
    MapAsTree,
    GuardOnStandIn,
    CleanUpOnStandIn,
    AbridgedContext,
    ItemByKey,
    ItemByIndex,
    RememberedBranch,
}

#[cfg(test)]
impl Shortcut {
    pub const ALL: [Shortcut; 12] = [
        Shortcut::RuleByCode,
        Shortcut::CallByCode,
        Shortcut::WriteBesideTheWay,
        Shortcut::FreshNameByCode,
        Shortcut::SubstitutionUnderBinder,
        Shortcut::MapAsTree,
        Shortcut::GuardOnStandIn,
        Shortcut::CleanUpOnStandIn,
        Shortcut::AbridgedContext,
        Shortcut::ItemByKey,
        Shortcut::ItemByIndex,
        Shortcut::RememberedBranch,
    ];
}

#[cfg(not(test))]
impl Engine<'_> {
    /// Whether a shortcut is to be taken even where it cannot pay.
    #[inline(always)]
    pub fn is_eager(&self) -> bool {
        false
    }

    #[inline(always)]
    pub fn note_shortcut(&mut self, _shortcut: Shortcut) {}
}

#[cfg(test)]
impl Engine<'_> {
    pub fn is_eager(&self) -> bool {
        self.whim(4).is_some_and(|whim| whim > 0)
    }

    pub fn note_shortcut(&mut self, shortcut: Shortcut) {
        self.memo.shortcuts.insert(shortcut);
    }

    pub fn shortcuts_taken(&self) -> impl Iterator<Item = Shortcut> {
        self.memo.shortcuts.iter().copied()
    }
}
