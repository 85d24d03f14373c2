//! Progress bars and notices, on standard error.

use std::io::{IsTerminal, Write};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};
use orcagraph::Observer;

/// Quick jobs end without a flicker.
const SHOWN_AFTER: Duration = Duration::from_millis(200);

/// Notices wait this long for the job to succeed, so that a quick failure prints its error alone.
const NOTICES_HELD_FOR: Duration = Duration::from_secs(1);

static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);
static HELD_NOTICES: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Takes the bar off the screen before an error is written.
pub fn abandon() {
    BAR.finish_and_clear();
}

/// Takes the bar off the screen, and prints the notices that are left, before a result is written.
pub fn finish() {
    abandon();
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

pub struct Terminal {
    started: Instant,
    shows_bars: bool,
}

impl Terminal {
    pub fn new() -> Terminal {
        Terminal { started: Instant::now(), shows_bars: std::io::stderr().is_terminal() }
    }
}

fn amount(value: f64, unit: &str) -> String {
    match value {
        _ if unit == "bytes" => HumanBytes(value as u64).to_string(),
        1e9.. => format!("{:.2}G {unit}", value / 1e9),
        1e6.. => format!("{:.1}M {unit}", value / 1e6),
        1e3.. => format!("{:.0}k {unit}", value / 1e3),
        _ => format!("{value:.0} {unit}"),
    }
}

impl Observer for Terminal {
    fn phase(&self, name: &str, total: Option<u64>, unit: &str) {
        if !self.shows_bars {
            return;
        }
        // The name is part of the style, so that no frame shows one phase's name with another's unit.
        let gauges = match total {
            Some(_) => "{wide_bar} {percent:>3}%  {rate:>18}  {eta:>3} left",
            None => "{spinner} {done}  {rate}",
        };
        let (rate_unit, done_unit) = (unit.to_owned(), unit.to_owned());
        let style = ProgressStyle::with_template(&format!("{name:25}{gauges}"))
            .unwrap_or_else(|_| ProgressStyle::default_bar())
            .with_key("rate", move |state: &ProgressState, text: &mut dyn std::fmt::Write| {
                let _ = write!(text, "{}/s", amount(state.per_sec(), &rate_unit));
            })
            .with_key("done", move |state: &ProgressState, text: &mut dyn std::fmt::Write| {
                let _ = text.write_str(&amount(state.pos() as f64, &done_unit));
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
