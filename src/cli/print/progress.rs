//! Progress bars and notices, on standard error.

use std::io::{IsTerminal, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};

use crate::observer::Observer;

/// The bar appears only after this long, so that quick jobs end without a flicker.
const SHOWN_AFTER: Duration = Duration::from_millis(200);

/// Notices wait this long for the job to succeed, so that a quick failure prints its error alone.
const NOTICES_HELD_FOR: Duration = Duration::from_secs(1);

/// The one progress bar. It is global so that the thread that watches for signals can clear it.
static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);
/// The notices that are not printed yet.
static HELD_NOTICES: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Takes the bar off the screen before other text is written.
pub fn clear_bar() {
    BAR.finish_and_clear();
}

/// Takes the bar off the screen, and prints the notices that are left, before a result is written.
pub fn finish() {
    clear_bar();
    print_notices();
}

fn held_notices() -> MutexGuard<'static, Vec<String>> {
    HELD_NOTICES.lock().unwrap_or_else(PoisonError::into_inner)
}

fn print_notices() {
    for text in held_notices().drain(..) {
        let _ = BAR.suspend(|| writeln!(std::io::stderr(), "notice: {text}"));
    }
}

/// Shows the progress and the notices of a job on standard error.
pub struct TerminalObserver {
    started: Instant,
    shows_bars: bool,
}

impl TerminalObserver {
    pub fn new() -> TerminalObserver {
        TerminalObserver { started: Instant::now(), shows_bars: std::io::stderr().is_terminal() }
    }
}

/// Formats an amount briefly, such as "1.2M edges".
fn format_amount(value: f64, unit: &str) -> String {
    match value {
        _ if unit == "bytes" => HumanBytes(value as u64).to_string(),
        1e9.. => format!("{:.2}G {unit}", value / 1e9),
        1e6.. => format!("{:.1}M {unit}", value / 1e6),
        1e3.. => format!("{:.0}k {unit}", value / 1e3),
        _ => format!("{value:.0} {unit}"),
    }
}

impl Observer for TerminalObserver {
    fn phase(&self, name: &str, total: Option<u64>, unit: &str) {
        if !self.shows_bars {
            return;
        }
        // The name is part of the style, so that no frame shows one phase's name with another's unit.
        let gauges = match total {
            Some(_) => "{wide_bar} {percent:>3}%  {rate:>18}  {eta:>3} left",
            None => "{spinner} {done}  {rate}",
        };
        let rate_unit = unit.to_owned();
        let done_unit = unit.to_owned();
        let style = ProgressStyle::with_template(&format!("{name:25}{gauges}"))
            .unwrap_or_else(|_| ProgressStyle::default_bar())
            .with_key("rate", move |state: &ProgressState, text: &mut dyn std::fmt::Write| {
                let _ = write!(text, "{}/s", format_amount(state.per_sec(), &rate_unit));
            })
            .with_key("done", move |state: &ProgressState, text: &mut dyn std::fmt::Write| {
                let _ = text.write_str(&format_amount(state.pos() as f64, &done_unit));
            });
        BAR.set_style(style);
        BAR.reset();
        BAR.set_length(total.unwrap_or(u64::MAX));
    }

    fn advance(&self, amount: u64) {
        if self.started.elapsed() > NOTICES_HELD_FOR {
            print_notices();
        }
        if self.shows_bars {
            if BAR.is_hidden() && self.started.elapsed() > SHOWN_AFTER {
                BAR.set_draw_target(ProgressDrawTarget::stderr_with_hz(10));
            }
            BAR.inc(amount);
        }
    }

    fn notice(&self, text: &str) {
        held_notices().push(text.to_owned());
    }
}
