//! The options of `aiken build` that change a script.

use aiken_lang::ast::{DEFAULT_ENV_MODULE, TraceLevel, Tracing};
use clap::ValueEnum;
use std::fmt::{self, Display, Formatter};

#[derive(Clone, clap::Args)]
pub struct Settings {
    /// As given to `aiken build`
    #[arg(short = 't', long, value_name = "LEVEL", default_value = "silent")]
    trace_level: Level,
    /// As given to `aiken build`
    #[arg(short = 'f', long, value_name = "FILTER", default_value = "all")]
    trace_filter: Filter,
    /// As given to `aiken build`
    #[arg(long, value_name = "NAME")]
    pub(super) env: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Level {
    Silent,
    Verbose,
    Compact,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Filter {
    All,
    UserDefined,
    CompilerGenerated,
}

impl Settings {
    pub(super) fn tracing(&self) -> Tracing {
        let level = match self.trace_level {
            Level::Silent => TraceLevel::Silent,
            Level::Compact => TraceLevel::Compact,
            Level::Verbose => TraceLevel::Verbose,
        };
        match self.trace_filter {
            Filter::All => Tracing::All(level),
            Filter::UserDefined => Tracing::UserDefined(level),
            Filter::CompilerGenerated => Tracing::CompilerGenerated(level),
        }
    }

    /// Those that differ in the environment alone or in the traces alone, the likelier first.
    pub fn others(&self, environments: &[String]) -> Vec<Settings> {
        let own = self.env.as_deref().unwrap_or(DEFAULT_ENV_MODULE);
        let environments = environments.iter().filter(|env| *env != own);
        let mut others: Vec<_> =
            environments.map(|env| Settings { env: Some(env.clone()), ..self.clone() }).collect();
        for &trace_filter in Filter::value_variants() {
            for &trace_level in Level::value_variants() {
                // Without traces there is nothing to filter.
                let is_repeat = trace_level == Level::Silent && trace_filter != Filter::All;
                if !is_repeat
                    && (trace_level, trace_filter) != (self.trace_level, self.trace_filter)
                {
                    others.push(Settings { trace_level, trace_filter, env: self.env.clone() });
                }
            }
        }
        others
    }
}

/// As they are typed.
impl Display for Settings {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "--trace-level {}", word(self.trace_level))?;
        if self.trace_filter != Filter::All {
            write!(f, " --trace-filter {}", word(self.trace_filter))?;
        }
        self.env.iter().try_for_each(|env| write!(f, " --env {env}"))
    }
}

fn word(value: impl ValueEnum) -> String {
    value.to_possible_value().expect("no value is skipped").get_name().to_owned()
}
