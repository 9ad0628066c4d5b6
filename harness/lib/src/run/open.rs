//! The start of a run: a safe bench, the right firmware, open ports.

use std::time::Duration;

use hil_report::{Basis, Run};
use tokio::time::{Instant, sleep};

use super::Job;
use super::gate::Passage;
use crate::device::{Activity, Device};
use crate::link::Transcript;
use crate::link::stop::{Blame, Stop};
use crate::plan::PlannedCase;
use crate::spec::bench::Value;
use crate::spec::image::Image;
use crate::spec::profile::MONITOR;

/// Learns the bench's secrets, and fails early on one that this run will need and cannot have.
pub(super) fn read_environment(job: Job<'_>, transcript: &Transcript) -> Result<(), Stop> {
    let used = |name: &str| job.runnable().any(|case| case.needs.values.contains(name));
    let values = job.bench.values.iter().map(|entry| (entry, used(entry.0)));
    let settings = job.bench.settings.iter().map(|entry| (entry, true));
    for ((name, value), needed) in values.chain(settings) {
        match (value.get(), value) {
            (Ok(secret), Value::Secret { .. }) => transcript.keep_secret(&secret),
            (Err(cause), _) if needed => {
                let text = format!("the bench's `{name}` is missing: {cause}");
                return Err(Stop::bench(text));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Brings the bench to a known state, whatever a killed run left behind.
pub(super) async fn open<'a>(
    device: &mut Device<'a>,
    job: Job<'a>,
    first: &'a PlannedCase,
    run: &mut Run,
) -> Result<(), Stop> {
    let image = job.options.image.as_ref();
    let mut passage = Passage::of(job, first);
    // On a line, the sources are made safe while the unit is flashed.
    if passage.is_none() || image.is_none() || job.bench.flash.is_none() {
        device.clock.switch(Activity::Instruments);
        device.rig.make_safe().await?;
    }
    device.clock.switch(Activity::Flashing);
    let flashed = flash(device, image, passage.as_mut()).await?;
    device.clock.switch(Activity::Instruments);
    // A board's own USB port comes back some time after it is flashed.
    let deadline = Instant::now() + device.profile.boot_time.0 * u32::from(flashed);
    while let Err(stop) = device.wires.open_ports(&mut device.rig).await {
        if Instant::now() >= deadline {
            return Err(stop.blaming(Blame::Bench));
        }
        sleep(Duration::from_millis(100)).await;
    }
    device.distrust();
    if device.wires.monitor.is_none() {
        return match &mut passage {
            Some(passage) => passage.enter_by_link(device, run).await,
            None => Ok(()),
        };
    }
    let started = async {
        // With the first case's switches, which saves that case a restart.
        device.restart_with(&first.start.controls).await?;
        device.clock.switch(Activity::SettingUp);
        device.wires.monitor()?.pause().await
    };
    match (started.await, &mut passage) {
        (started, Some(passage)) => passage.enter(device, started, run).await?,
        (started, None) => started?,
    }
    // A serial server may only now deliver the banner of a boot from before the run.
    device.wires.monitor()?.take_boot()?;
    identify(device, image, run).await?;
    let (gives_back, transcript) = (!job.options.keeps_settings(), device.transcript.clone());
    device.setup()?.read_own(gives_back, &transcript).await
}

async fn flash<'a>(
    device: &mut Device<'a>,
    image: Option<&Image>,
    passage: Option<&mut Passage<'a>>,
) -> Result<bool, Stop> {
    let bench = device.bench;
    let (Some(flash), Some(image)) = (&bench.flash, image) else {
        return Ok(false);
    };
    let dialect = device.profile.monitor.as_ref();
    let asks = dialect.is_some_and(|dialect| dialect.version.is_some());
    if asks && !bench.links.contains_key(MONITOR) {
        return Err(Stop::bench(
            "the bench has no monitor, so hil cannot verify that flashing worked",
        ));
    }
    if asks && image.version.is_none() && flash.version.is_none() {
        return Err(Stop::bench(format!(
            "{} contains no firmware identity, so hil cannot verify that flashing worked",
            image.path.display()
        ))
        .because(
            "it is not an image for this device; if it is, give `version` under `flash`".to_owned(),
        ));
    }
    match passage {
        Some(passage) => passage.flash(device, &image.path).await?,
        None => {
            device.rig.release().await?;
            device.rig.flash(&image.path).await?;
        }
    }
    Ok(true)
}

/// Asks the unit what it runs, and refuses to test another firmware than the run's.
async fn identify(
    device: &mut Device<'_>,
    image: Option<&Image>,
    run: &mut Run,
) -> Result<(), Stop> {
    let flash = device.bench.flash.as_ref();
    let stated = flash.and_then(|flash| flash.version.as_ref());
    let wanted = image.and_then(|image| image.version.as_ref().or(stated));
    let query = device.wires.monitor()?.dialect.version.as_ref();
    let mut setup = device.setup()?;
    let Some(query) = query.filter(|_| wanted.is_some() || setup.may_use(Some(Basis::Assumed)))
    else {
        return Ok(());
    };
    run.firmware.version = setup.query(query).await?;
    let Some(wanted) = wanted.filter(|wanted| run.firmware.version.as_ref() != Some(wanted)) else {
        return Ok(());
    };
    let found = run.firmware.version.as_deref().unwrap_or("no version");
    let text =
        format!("the wrong firmware is on the unit: it reports {found}, and the image is {wanted}");
    let cause = "flashing had no effect or went to another board, or the unit's monitor is broken";
    Err(Stop::bench(text).because(cause.to_owned()))
}
