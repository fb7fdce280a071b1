//! Who takes part in the demo.

use anyhow::Context;
use shall_engine::Identity;
use shall_media::speech::Rate;

/// In the order of a chart's columns. The first four are nodes, and the IWF has the radios.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Party {
    Unit1,
    Unit2,
    Server,
    Iwf,
    Radio1,
    Radio2,
}

impl Party {
    pub(super) const ALL: [Self; 6] =
        [Self::Unit1, Self::Unit2, Self::Server, Self::Iwf, Self::Radio1, Self::Radio2];

    pub(super) fn name(self) -> &'static str {
        ["unit1", "unit2", "server", "IWF", "radio1", "radio2"][self as usize]
    }

    pub(super) fn is_radio(self) -> bool {
        matches!(self, Self::Radio1 | Self::Radio2)
    }

    /// The place of its node among the nodes.
    pub(super) fn node(self) -> usize {
        (self as usize).min(Self::Iwf as usize)
    }

    pub(super) fn rate(self) -> Rate {
        if self.node() == Self::Iwf.node() { Rate::Narrow } else { Rate::Wide }
    }

    pub(super) fn id(self) -> anyhow::Result<Identity> {
        let domain = if self.is_radio() { "iwf" } else { "mcptt" };
        identity(&format!("{}@{domain}.example", self.name()))
    }
}

pub(super) fn identity(name: &str) -> anyhow::Result<Identity> {
    Identity::parse(&format!("sip:{name}")).context("that is no identity")
}
