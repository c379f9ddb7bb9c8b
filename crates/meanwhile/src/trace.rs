//! Following a run as it goes.
//!
//! [`Sim::observe`](crate::Sim::observe) hands each [`Event`] to a closure. The same events go to
//! [`tracing`] at the `TRACE` level with the target `meanwhile` and the fields `sim.time` and
//! `sim.agent`. With no listener, each costs the test of one flag.

pub use crate::event::{Event, EventKind};

#[cfg(feature = "subscriber")]
pub use format::Format;

#[cfg(feature = "subscriber")]
mod format {
    use crate::event::prefix;
    use crate::kernel::current;
    use std::fmt;
    use tracing::field::Field;
    use tracing::{Level, Subscriber};
    use tracing_subscriber::fmt::format::Writer;
    use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
    use tracing_subscriber::registry::LookupSpan;

    /// A `tracing-subscriber` format that starts each line with the simulated time and the agent.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    /// use meanwhile::{trace::Format, tracing, tracing_subscriber};
    ///
    /// tracing_subscriber::fmt().event_format(Format::new()).init();
    ///
    /// let mut sim = Sim::new();
    /// sim.spawn("baker", async {
    ///     pause(40).await;
    ///     tracing::info!(loaves = 12, "baked"); // 40 baker#1: INFO baked loaves=12
    /// });
    /// sim.run()?;
    /// # Ok::<(), meanwhile::Error>(())
    /// ```
    #[derive(Clone, Debug, Default)]
    #[non_exhaustive]
    pub struct Format;

    impl Format {
        /// The format.
        pub fn new() -> Self {
            Self
        }
    }

    impl<S, N> FormatEvent<S, N> for Format
    where
        S: Subscriber + for<'a> LookupSpan<'a>,
        N: for<'a> FormatFields<'a> + 'static,
    {
        fn format_event(
            &self,
            context: &FmtContext<'_, S, N>,
            mut writer: Writer<'_>,
            event: &tracing::Event<'_>,
        ) -> fmt::Result {
            let start = current::try_with(|kernel| {
                prefix(
                    kernel.now(),
                    kernel.running().if_any().map(|agent| kernel.label(agent)).as_ref(),
                )
            });
            start.iter().try_for_each(|start| write!(writer, "{start} "))?;
            let about = event.metadata();
            if about.target() == "meanwhile" && *about.level() == Level::TRACE {
                // Our other fields would repeat the start of the line.
                let mut written = Ok(());
                event.record(&mut |field: &Field, value: &dyn fmt::Debug| {
                    if field.name() == "message" {
                        written = write!(writer, "{value:?}");
                    }
                });
                written?;
            } else {
                write!(writer, "{} ", about.level())?;
                context.format_fields(writer.by_ref(), event)?;
            }
            writeln!(writer)
        }
    }
}
