//! Groups the nodes whose ids are URLs by their hosts or domains.

use std::net::Ipv4Addr;

use crate::context::Context;
use crate::error::{Error, Examples, Result, counted, excerpt};
use crate::graph::{Clustering, Graph, Names};
use crate::storage::with_capacity;

/// What the pages of one group have in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum GroupBy {
    /// The host, such as www.bbc.co.uk.
    Host,
    /// The name that was registered, such as bbc.co.uk, by the Public Suffix List.
    Domain,
}

/// Returns the groups as clusters. An id that is no URL stays alone under its own name, unless most are none.
pub(super) fn group(graph: &Graph, by: GroupBy, context: &Context) -> Result<Clustering> {
    let ids = graph.ids(context)?;
    let mut names = Names::default();
    let mut labels = with_capacity(ids.count);
    let mut others = Examples::default();
    // Ids are sorted, so most have the host of the one before.
    let mut last = (Vec::new(), 0);
    context.phase("Finding the hosts", ids.count as u64, "nodes");
    for node in 0..ids.count {
        let mut digits = itoa::Buffer::new();
        let id = ids.get(node, &mut digits);
        labels.push(match host_of(id) {
            Some(host) if host == last.0 => last.1,
            Some(host) => {
                last = (host.to_vec(), names.number(name_of(host, by).as_bytes()));
                last.1
            }
            None => {
                others.add(|| excerpt(id));
                names.number(id)
            }
        });
        if node % (1 << 16) == 0 {
            context.advance(1 << 16)?;
        }
    }
    match others.describe(|count| format!("{} with no host", counted(count, "id"))) {
        Some(fault) if 2 * others.count > ids.count as u64 => {
            let advice = "`convert --labels FILE` gives a crawl's nodes their URLs";
            return Err(Error::Impossible(format!("--group-by needs URLs, and the graph has {fault}; {advice}")));
        }
        fault => fault.into_iter().for_each(|fault| context.notice(format!("left alone {fault}"))),
    }
    Ok(Clustering::named(labels, names))
}

/// Cuts the host out of a URL (RFC 3986). Without a scheme, it must look like a name with dots.
fn host_of(url: &[u8]) -> Option<&[u8]> {
    let scheme_len = url.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
    let after_scheme = url[scheme_len..].strip_prefix(b"://").or_else(|| url.strip_prefix(b"//"));
    let authority = after_scheme.unwrap_or(url).split(|byte| b"/?#".contains(byte)).next()?;
    let with_port = if after_scheme.is_some() { authority.rsplit(|&byte| byte == b'@').next()? } else { authority };
    let host = match with_port {
        [b'[', ..] => with_port.split_inclusive(|&byte| byte == b']').next()?,
        _ => with_port.split(|&byte| byte == b':').next()?,
    };
    let host = host.strip_suffix(b".").unwrap_or(host);
    let is_name = || {
        let is_allowed = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte) || !byte.is_ascii();
        host.contains(&b'.') && host.iter().all(is_allowed) && host.last().is_some_and(|last| !last.is_ascii_digit())
    };
    (!host.is_empty() && (after_scheme.is_some() || is_name())).then_some(host)
}

fn name_of(host: &[u8], by: GroupBy) -> String {
    let host = String::from_utf8_lossy(host).to_lowercase();
    let is_address = host.starts_with('[') || host.parse::<Ipv4Addr>().is_ok();
    let domain = (by == GroupBy::Domain && !is_address).then(|| psl::domain_str(&host)).flatten();
    domain.unwrap_or(&host).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hosts_and_domains_are_those_of_a_browser() {
        for (url, host, domain) in [
            ("http://News.BBC.co.uk:80/a b?c=http://x.org/", "news.bbc.co.uk", "bbc.co.uk"),
            ("https://ann:pw@www.example.com.#top", "www.example.com", "example.com"),
            ("www.cnr.it/index.html", "www.cnr.it", "cnr.it"),
            ("https://ann.github.io?q", "ann.github.io", "ann.github.io"),
            ("ftp://10.0.0.1/", "10.0.0.1", "10.0.0.1"),
            ("http://[::1]:8080/", "[::1]", "[::1]"),
            ("http://intranet/", "intranet", "intranet"),
        ] {
            let found = host_of(url.as_bytes()).expect(url);
            assert_eq!([GroupBy::Host, GroupBy::Domain].map(|by| name_of(found, by)), [host, domain]);
        }
        for id in ["17", "1.5", "ann", "mailto:ann@example.com", "ann@example.com", "file:///a.txt", "facebook/react"] {
            assert_eq!(host_of(id.as_bytes()), None, "{id}");
        }
    }
}
