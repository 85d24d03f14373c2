//! Works out how to connect, from a URL and from the variables and files that libpq reads.

use std::path::PathBuf;
use std::time::Duration;

use percent_encoding::percent_decode_str;
use postgres::Config;
use postgres::config::{Host, SslMode};

const DEFAULT_PORT: u16 = 5432;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);
/// Where Debian's servers have their sockets, and then where others do.
const SOCKET_FOLDERS: [&str; 2] = ["/var/run/postgresql", "/tmp"];

/// How much of a server's certificate is checked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Checks {
    Nothing,
    Issuer,
    IssuerAndName,
}

/// All that a connection needs.
pub(super) struct Settings {
    pub(super) config: Config,
    pub(super) checks: Checks,
    /// The file of trusted certificates. Without one, the system's are trusted.
    pub(super) roots: Option<PathBuf>,
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

fn in_home(name: &str) -> Option<PathBuf> {
    std::env::home_dir().map(|home| home.join(name))
}

/// Returns the password on the first line of a password file that fits the host, the port, the database and the user.
fn password_in(file: &str, wanted: [&str; 4]) -> Option<String> {
    file.lines().filter(|line| !line.starts_with('#')).find_map(|line| {
        let mut fields = vec![String::new()];
        let mut letters = line.chars();
        while let Some(letter) = letters.next() {
            match letter {
                ':' => fields.push(String::new()),
                '\\' => fields.last_mut()?.extend(letters.next()),
                _ => fields.last_mut()?.push(letter),
            }
        }
        fields
            .iter()
            .zip(wanted)
            .all(|(field, wanted)| field == "*" || field == wanted)
            .then(|| fields.into_iter().nth(4))?
    })
}

/// Reads a password file, unless others may read it too.
fn private_file(path: PathBuf) -> Option<String> {
    #[cfg(unix)]
    (std::os::unix::fs::MetadataExt::mode(&path.metadata().ok()?) & 0o077 == 0).then_some(())?;
    std::fs::read_to_string(path).ok()
}

impl Settings {
    /// Fails with a cause that quotes nothing of the URL, which may hold a password.
    pub(super) fn of(url: &str) -> Result<Settings, &'static str> {
        let (place, parameters) = url.split_once('?').unwrap_or((url, ""));
        let mut parameters = Vec::from_iter(parameters.split('&').filter(|parameter| !parameter.is_empty()));
        let mut take = |name: &str, variable_name: &str| {
            let index = parameters.iter().position(|parameter| parameter.split('=').next() == Some(name));
            let value = index.map(|index| parameters.remove(index)).and_then(|parameter| parameter.split_once('='));
            value
                .map(|(_, value)| percent_decode_str(value).decode_utf8_lossy().into_owned())
                .or_else(|| variable(variable_name))
        };
        let mode = take("sslmode", "PGSSLMODE");
        let roots = take("sslrootcert", "PGSSLROOTCERT");
        let passwords = take("passfile", "PGPASSFILE").map(PathBuf::from).or_else(|| in_home(".pgpass"));
        let port = take("port", "PGPORT");
        let malformed =
            "the URL is malformed, or has an unknown parameter; a password's @, /, ? and % must be percent-encoded";
        // The parser would give the default port to a host that names none.
        let (scheme, rest) = place.split_once("://").ok_or(malformed)?;
        let (authority, database) = rest.split_once('/').unwrap_or((rest, ""));
        let host = authority.rsplit('@').next().unwrap_or_default();
        if authority.matches('@').count() > 1 || database.contains('@') || parameters.iter().any(|it| !it.contains('='))
        {
            return Err(malformed);
        }
        let lacks_port = !host.is_empty() && !host.rsplit(']').next().unwrap_or_default().contains(':');
        let added_port = port.as_ref().filter(|_| lacks_port).map_or(String::new(), |port| format!(":{port}"));
        let url = format!("{scheme}://{authority}{added_port}/{database}?{}", parameters.join("&"));
        let mut config: Config = url.parse().map_err(|_| malformed)?;

        if config.get_hosts().is_empty() {
            variable("PGHOST")
                .map_or(SOCKET_FOLDERS.map(String::from).to_vec(), |host| vec![host])
                .iter()
                .for_each(|host| _ = config.host(host));
        }
        if let Some(port) = port.filter(|_| config.get_ports().is_empty()) {
            config.port(port.parse().map_err(|_| "the port is no number")?);
        }
        let user = config.get_user().map(String::from).or_else(|| variable("PGUSER")).or_else(|| variable("USER"));
        let database = config.get_dbname().map(String::from).or_else(|| variable("PGDATABASE")).or(user.clone());
        user.iter().for_each(|user| _ = config.user(user));
        database.iter().for_each(|database| _ = config.dbname(database));
        if config.get_password().is_none() {
            let host = if let Some(Host::Tcp(host)) = config.get_hosts().first() { host } else { "localhost" };
            let port = config.get_ports().first().unwrap_or(&DEFAULT_PORT).to_string();
            let wanted = [host, &port, database.as_deref().unwrap_or_default(), user.as_deref().unwrap_or_default()];
            let password = variable("PGPASSWORD").or_else(|| password_in(&private_file(passwords?)?, wanted));
            password.iter().for_each(|password| _ = config.password(password));
        }
        if config.get_connect_timeout().is_none() {
            config.connect_timeout(CONNECT_TIMEOUT);
        }
        if config.get_application_name().is_none() {
            config.application_name("orcagraph");
        }

        let trusts_system = roots.as_deref() == Some("system");
        let roots = roots
            .map(PathBuf::from)
            .or_else(|| in_home(".postgresql/root.crt").filter(|file| file.exists()))
            .filter(|_| !trusts_system);
        let (ssl_mode, checks) = match mode.as_deref().unwrap_or(if trusts_system { "verify-full" } else { "prefer" }) {
            "disable" => (SslMode::Disable, Checks::Nothing),
            "allow" | "prefer" => (SslMode::Prefer, Checks::Nothing),
            "require" if roots.is_none() => (SslMode::Require, Checks::Nothing),
            "require" | "verify-ca" if roots.is_some() => (SslMode::Require, Checks::Issuer),
            // Anyone can get a certificate from one of the system's issuers, so the name must be checked too.
            "verify-ca" | "verify-full" => (SslMode::Require, Checks::IssuerAndName),
            _ => return Err("sslmode is none of disable, allow, prefer, require, verify-ca and verify-full"),
        };
        // Like libpq, it has no TLS on a socket of this machine.
        let is_local = config.get_hosts().iter().all(|host| !matches!(host, Host::Tcp(_)));
        config.ssl_mode(if is_local { SslMode::Disable } else { ssl_mode });
        Ok(Settings { config, checks, roots })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_line_that_fits_gives_the_password() {
        let file = "# note\nother:*:*:*:no\ndb:5432:*:ann:a\\:b\\\\\n*:*:*:*:last\n";
        assert_eq!(password_in(file, ["db", "5432", "shop", "ann"]).unwrap(), "a:b\\");
        assert_eq!(password_in(file, ["db", "5432", "shop", "bo"]).unwrap(), "last");
        assert_eq!(password_in("db:5432", ["db", "5432", "shop", "bo"]), None);
    }
}
