//! Accepts connections, gives each a thread, and ends them all on request.

use std::collections::HashMap;
use std::io::{self, BufReader, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::gateway::{self, Gateway};
use super::http::{Request, Response};
use super::sync::lock;
use super::traffic::Connection;

pub struct Server {
    address: SocketAddr,
    gateway: Arc<Gateway>,
    acceptor: Option<JoinHandle<()>>,
}

impl Server {
    pub fn start(listener: TcpListener, gateway: Arc<Gateway>) -> io::Result<Server> {
        let address = listener.local_addr()?;
        let shared = Arc::clone(&gateway);
        let acceptor = thread::Builder::new()
            .name("sandbox".into())
            .spawn(move || accept(&listener, &shared))?;
        Ok(Server {
            address,
            gateway,
            acceptor: Some(acceptor),
        })
    }

    /// Returns once every connection has ended.
    pub fn stop(&mut self) {
        self.gateway.stop.set();
        // Only a connection wakes a blocked `accept`. Without one, a join would wait for ever.
        let woken = TcpStream::connect_timeout(&self.address, Duration::from_secs(2)).is_ok();
        if woken && let Some(acceptor) = self.acceptor.take() {
            let _ = acceptor.join();
        }
    }
}

fn accept(listener: &TcpListener, gateway: &Gateway) {
    let open_streams = &Mutex::new(HashMap::new());
    thread::scope(|scope| {
        for (number, stream) in listener.incoming().enumerate() {
            if gateway.stop.is_set() {
                break;
            }
            let Ok(stream) = stream.map(Arc::new) else {
                // Probably out of file descriptors: let some connections end.
                gateway.stop.sleep(10);
                continue;
            };
            lock(open_streams).insert(number, Arc::clone(&stream));
            let spawned = thread::Builder::new().spawn_scoped(scope, move || {
                // A client that goes away is not the server's problem.
                let _ = serve(&stream, gateway);
                lock(open_streams).remove(&number);
            });
            if spawned.is_err() {
                lock(open_streams).remove(&number);
            }
        }
        for stream in lock(open_streams).values() {
            let _ = stream.shutdown(Shutdown::Both);
        }
    });
}

/// Answers one connection's requests until either side ends it.
fn serve(mut stream: &TcpStream, gateway: &Gateway) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let mut input = BufReader::new(stream);
    let mut connection = Connection::default();
    loop {
        let request = match Request::read(&mut input, &mut stream) {
            Ok(Some(request)) => request,
            Ok(None) => return Ok(()),
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                return send_last(stream, Response::html(400, "Bad Request"));
            }
            Err(error) => return Err(error),
        };
        let Some(mut response) = gateway::answer(gateway, &request, &mut connection) else {
            return Ok(());
        };
        if request.wants_gzip() {
            response = response.gzipped();
        }
        // A client does not read the body that follows a HEAD, so no other answer may come after.
        if !request.keep_alive || request.method == "HEAD" {
            return send_last(stream, response);
        }
        stream.write_all(&response.to_bytes())?;
    }
}

fn send_last(mut stream: &TcpStream, response: Response) -> io::Result<()> {
    let response = response.with_header("Connection", "close");
    stream.write_all(&response.to_bytes())
}
