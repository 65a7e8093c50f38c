//! Tells public addresses from those of the user's own machine and networks.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::NextTimeout;
use url::Url;

use crate::error::{Error, Result};

/// The blocks that IANA's registries of special-purpose addresses mark as not globally reachable,
/// and multicast, each with the length of its prefix.
const SPECIAL_V4: [([u8; 4], u32); 14] = [
    ([0, 0, 0, 0], 8),
    ([10, 0, 0, 0], 8),
    ([100, 64, 0, 0], 10),
    ([127, 0, 0, 0], 8),
    ([169, 254, 0, 0], 16),
    ([172, 16, 0, 0], 12),
    ([192, 0, 0, 0], 24),
    ([192, 0, 2, 0], 24),
    ([192, 88, 99, 0], 24),
    ([192, 168, 0, 0], 16),
    ([198, 18, 0, 0], 15),
    ([198, 51, 100, 0], 24),
    ([203, 0, 113, 0], 24),
    ([224, 0, 0, 0], 3),
];

fn is_public(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(address) => SPECIAL_V4.iter().all(|&(block, prefix)| {
            (address.to_bits() ^ u32::from_be_bytes(block)) >> (32 - prefix) != 0
        }),
        IpAddr::V6(address) => is_public_v6(address),
    }
}

fn is_public_v6(address: Ipv6Addr) -> bool {
    match address.segments() {
        // NAT64 carries an IPv4 address in its last 32 bits.
        [0x64, 0xff9b, 0, 0, 0, 0, ..] => {
            is_public(Ipv4Addr::from_bits(address.to_bits() as u32).into())
        }
        // These are for protocols such as Teredo and 6to4, and for documentation.
        [0x2001, 0..0x200 | 0xdb8, ..] | [0x2002, ..] | [0x3fff, 0..0x1000, ..] => false,
        [first, ..] => (0x2000..0x4000).contains(&first),
    }
}

#[derive(Debug, thiserror::Error)]
#[error("its host has no public address")]
pub(super) struct NotPublic;

/// Gives the connection only the public addresses of a name. A test before connecting would not do,
/// because a name can resolve differently the second time.
#[derive(Debug)]
pub(super) struct PublicResolver;

impl Resolver for PublicResolver {
    fn resolve(
        &self,
        uri: &Uri,
        config: &Config,
        timeout: NextTimeout,
    ) -> std::result::Result<ResolvedSocketAddrs, ureq::Error> {
        let all = DefaultResolver::default().resolve(uri, config, timeout)?;
        let mut public = self.empty();
        all.iter().filter(|it| is_public(it.ip())).for_each(|&address| public.push(address));
        if public.is_empty() { Err(ureq::Error::Other(Box::new(NotPublic))) } else { Ok(public) }
    }
}

/// The hosts in `--embed-outside=HOST,...`. A host without a port stands for all its ports.
pub(super) struct NamedHosts(Vec<(String, Option<u16>)>);

impl NamedHosts {
    pub(super) fn parse(hosts: &[String]) -> Result<Self> {
        let parse = |text: &String| {
            let port = text.rsplit_once(':').and_then(|(_, port)| port.parse().ok());
            let url = Url::parse(&format!("http://{text}")).ok();
            let url = url.filter(|_| !text.contains(['/', '@', '?', '#', '*']));
            url.and_then(|url| Some((url.host_str()?.to_owned(), port))).ok_or_else(|| {
                let example = "such as cdn.example.org or localhost:8000";
                Error::Usage(format!("--embed-outside takes hosts, {example}, and not {text:?}"))
            })
        };
        hosts.iter().map(parse).collect::<Result<_>>().map(Self)
    }

    pub(super) fn contains(&self, url: &Url) -> bool {
        self.0.iter().any(|(host, port)| {
            url.host_str() == Some(host) && (port.is_none() || *port == url.port_or_known_default())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_globally_reachable_addresses_are_public() {
        let special = "0.0.0.0 10.1.2.3 100.127.0.1 127.0.0.2 169.254.1.1 172.31.255.255 \
            192.168.0.1 198.19.0.1 224.0.0.1 255.255.255.255 :: ::1 ::ffff:10.0.0.1 ::10.0.0.1 \
            64:ff9b::10.0.0.1 2001::1 2001:db8::1 2002:a00:1:: fd00::1 fe80::1 ff02::1";
        let public = "9.255.255.255 100.128.0.1 172.32.0.1 223.1.1.1 ::ffff:11.0.0.1 \
            64:ff9b::11.0.0.1 2001:200::1 2a00::1";
        for (list, expected) in [(special, false), (public, true)] {
            for address in list.split_whitespace() {
                assert_eq!(is_public(address.parse().unwrap()), expected, "{address}");
            }
        }
    }

    #[test]
    fn a_named_host_covers_its_port_or_all_ports_but_no_other_name() {
        let named = NamedHosts::parse(&["A.example".into(), "[::1]:80".into()]).unwrap();
        let contains = |url| named.contains(&Url::parse(url).unwrap());
        assert!(contains("https://a.example:8443/") && contains("http://[::1]/"));
        assert!(!contains("https://b.a.example/") && !contains("http://[::1]:81/"));
        assert!(!contains("https://a.example@b.example/"));
    }
}
