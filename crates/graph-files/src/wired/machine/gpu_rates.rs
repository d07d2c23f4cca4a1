//! The bandwidths of a GPU machine, whose description only says which links are NVLinks and which PCIe.

use phonetree_diagnostics::{Diagnostic, Setting, diagnostic};

use super::{Bandwidth, MachineSettings};
use crate::Links;
use crate::input::machines::BANDWIDTH;
use crate::input::machines::nvidia_smi::{NVLINK_RATE, NVLINKS, PCIE_RATE};
use crate::wired::WiringError;

impl MachineSettings {
    /// Gives each link of such a machine its rate in GB/s, and says which rates are only assumed.
    pub(super) fn rate_gpu_links(
        &self,
        links: &Links,
        rates: &mut [f64],
        notes: &mut Vec<Diagnostic>,
    ) -> Result<(), WiringError> {
        let counts = links.attribute(NVLINKS).unwrap_or_default();
        let kinds = [
            (Setting::Nvlink, self.nvlink, NVLINK_RATE, "each NVLink", true),
            (Setting::Pcie, self.pcie, PCIE_RATE, "each PCIe link", false),
        ];
        for (setting, chosen, usual, what, is_nvlink) in kinds {
            if chosen.is_some_and(|rate| !super::bandwidth::PLAUSIBLE.contains(&rate)) {
                return Err(WiringError::new(format!("the rate of {what} must be above 0, as 25GB/s is")));
            }
            let mut is_used = false;
            for (rate, count) in rates.iter_mut().zip(counts.iter().flatten()) {
                if (*count > 0.0) == is_nvlink {
                    *rate = count.max(1.0) * chosen.unwrap_or(usual);
                    is_used = true;
                }
            }
            if is_used && chosen.is_none() {
                let what =
                    format!("the table has no bandwidths, so {what} is taken as {usual} GB/s each way; ");
                notes.push(diagnostic!(what, setting, " changes that"));
            }
        }
        Ok(())
    }

    /// Whether the bandwidths are those of such a machine.
    pub(super) fn has_gpu_rates(&self, links: &Links) -> bool {
        links.assumes_gpu_rates && matches!(&self.bandwidth, Bandwidth::Attribute(name) if name == BANDWIDTH)
    }

    /// Drops the rates that would play no part, with a note.
    pub(super) fn drop_unused_gpu_rates(&mut self, links: &Links, notes: &mut Vec<Diagnostic>) {
        if self.has_gpu_rates(links) {
            return;
        }
        for (setting, rate) in [(Setting::Nvlink, self.nvlink.take()), (Setting::Pcie, self.pcie.take())] {
            if rate.is_some() {
                notes.push(diagnostic!(
                    setting,
                    " counts only for a table of `nvidia-smi`, and without ",
                    Setting::Bandwidth
                ));
            }
        }
    }
}
