//! The propagators. The validator knows the same rules, but only tests them for being broken.
//!
//! Each explains a fact by contradiction. It supposes the fact's denial, and picks facts with which that breaks the
//! rule. The weaker those are, the more often the nogood that is learnt from them applies.

pub(crate) mod calls;
pub(crate) mod entry;
pub(crate) mod region;

use phonetree_graph::Vertex;
use phonetree_schedule::timed::Fact;

use crate::instance::{Instance, Variable};

/// One of the two rules that look at a single vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rule {
    Calls(Vertex),
    Entry(Vertex),
}

impl Rule {
    /// The rule that may have more to say once `fact` holds.
    #[inline]
    pub(crate) fn woken_by(fact: Fact, instance: &Instance<'_>) -> Self {
        match instance.variable(fact) {
            // It must know sooner, so fewer calls can serve it.
            Variable::Knows(vertex) if fact.is_upper() => Self::Entry(vertex),
            // It knows later, so its calls are later.
            Variable::Knows(vertex) => Self::Calls(vertex),
            // The call must be made sooner, which may displace the caller's others.
            Variable::Arrives(link) if fact.is_upper() => Self::Calls(instance.link(link).from),
            // The call arrives later, so the callee may know later.
            Variable::Arrives(link) => Self::Entry(instance.link(link).to),
        }
    }

    /// The only rule that can infer `fact`, which is the one that its denial would break.
    #[inline]
    pub(crate) fn behind(fact: Fact, instance: &Instance<'_>) -> Self {
        Self::woken_by(fact.negated(), instance)
    }
}
