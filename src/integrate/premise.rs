//! What supports an exact or a proved integral: a theorem, and its premises with their proofs.

pub(crate) const STOKES: &str = "by Stokes, the integral of a divergence is the flux through the faces";
pub(crate) const DOMINATED_CONVERGENCE: &str =
    "by Lebesgue, the limit of a dominated integral is the integral of the limit";
pub(crate) const ENDS_CUT_OFF: &str = "where the terms diverge at an end, they are added up with that end cut off";

/// A statement that is proved. A sample, or a search that found nothing, never makes one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Premise {
    claim: String,
    reason: String,
}

impl Premise {
    /// Returns the premise, whose reason goes on from the claim: "by intervals".
    pub(crate) fn new(claim: impl Into<String>, reason: impl Into<String>) -> Self {
        Self { claim: claim.into(), reason: reason.into() }
    }
}

/// The verdict on a statement.
#[derive(Clone, Debug)]
pub(crate) enum Check {
    Proved(Premise),
    /// With the place where it fails, in words.
    Refuted(String),
    Unknown,
}

impl Check {
    pub(crate) fn proved(self) -> Option<Premise> {
        if let Self::Proved(premise) = self { Some(premise) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Proof {
    pub(super) theorem: &'static str,
    premises: Vec<Premise>,
}

impl Proof {
    pub(crate) fn new(theorem: &'static str, premises: impl IntoIterator<Item = Premise>) -> Self {
        Self { theorem, premises: Vec::new() }.given(premises)
    }

    /// Returns it with further premises.
    pub(crate) fn given(mut self, premises: impl IntoIterator<Item = Premise>) -> Self {
        for premise in premises {
            if !self.premises.contains(&premise) {
                self.premises.push(premise);
            }
        }
        self
    }

    /// Adds it to some proofs, among which each theorem stands once.
    pub(super) fn join(self, proofs: &mut Vec<Self>) {
        match proofs.iter_mut().find(|other| other.theorem == self.theorem) {
            Some(other) => *other = other.clone().given(self.premises),
            None => proofs.push(self),
        }
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = String> {
        let premises = self.premises.iter().map(|Premise { claim, reason }| format!("premise: {claim}, {reason}"));
        [format!("theorem: {}", self.theorem)].into_iter().chain(premises)
    }
}
