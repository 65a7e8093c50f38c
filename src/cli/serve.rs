//! The `serve` command.

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::PathBuf;
use std::process::ExitCode;
use std::{fs, io};

use sxhc::Error;
use sxhc::preview::{Preview, server};

use super::values::{HOSTS, choice};

#[derive(clap::Args)]
pub struct ServeArgs {
    /// The folder to serve
    dir: PathBuf,
    /// The port on 127.0.0.1; 0 takes any free one
    #[arg(long, value_name = "N", default_value_t = 8000)]
    port: u16,
    /// The host to imitate, or the compression to use
    #[arg(long, value_parser = choice(HOSTS), default_value = "gzip")]
    host: sxhc::Host,
    /// Serve the site under the path of this URL [default: the one that it was built for]
    #[arg(long, value_name = "URL")]
    base_url: Option<String>,
}

pub fn run(args: ServeArgs) -> super::Outcome {
    let site = Preview::new(&args.dir, args.host, args.base_url.as_deref())?;
    if let Err(source) = fs::read_dir(&args.dir) {
        return Err(Error::Io { action: "serve", path: args.dir, source });
    }
    let (listener, address) = listen(args.port).map_err(|source| {
        let path = PathBuf::from(format!("127.0.0.1:{}", args.port));
        Error::Io { action: "listen on", path, source }
    })?;

    let home = site.base_path();
    super::print(&format!("Serving {} at http://{address}{home}\n", args.dir.display()));
    if site.hides_underscores() {
        super::warn("There is no .nojekyll file, so names that begin with _ or . are not served.");
    }
    super::warn("Press Ctrl-C to stop.");
    server::serve(&listener, site, super::warn);
    Ok(ExitCode::SUCCESS)
}

fn listen(port: u16) -> io::Result<(TcpListener, SocketAddr)> {
    let listener = match TcpListener::bind((Ipv4Addr::LOCALHOST, port)) {
        Err(error) if error.kind() == io::ErrorKind::AddrInUse => {
            let cause = "the port is in use; choose another with --port";
            return Err(io::Error::new(error.kind(), cause));
        }
        bound => bound?,
    };
    let address = listener.local_addr()?;
    Ok((listener, address))
}
