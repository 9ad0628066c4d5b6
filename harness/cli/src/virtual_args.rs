//! The options of a virtual bench.

use crate::sim::Fault;

/// How the virtual bench behaves.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct VirtualArgs {
    /// Give the virtual bench no noise, gain error or offset error
    #[arg(long)]
    pub ideal: bool,
    /// Random seed for the virtual bench's noise, gain errors and offset errors
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with = "ideal")]
    pub seed: u64,
    /// Make the sim bench as slow as a physical one: real baud rates, and real boot, settling, sweep, storage and flash times
    #[arg(long)]
    pub paced: bool,
    /// Inject a fault into the virtual unit or its bench; --help lists the faults
    #[arg(long, value_name = "NAME[=N]", long_help = format!("Inject a fault into the virtual unit or its bench:\n{}", Fault::list()))]
    pub fault: Option<Fault>,
}

impl VirtualArgs {
    /// The options that differ from the defaults, as they would be typed.
    pub fn arguments(&self) -> Vec<String> {
        let ideal = self.ideal.then(|| "--ideal".to_owned());
        let seed = (self.seed != 0).then(|| ["--seed".to_owned(), self.seed.to_string()]);
        ideal
            .into_iter()
            .chain(seed.into_iter().flatten())
            .chain(self.paced.then(|| "--paced".to_owned()))
            .chain(
                self.fault
                    .iter()
                    .flat_map(|fault| ["--fault".to_owned(), fault.to_string()]),
            )
            .collect()
    }
}
