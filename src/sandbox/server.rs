//! Accepts connections, gives each a thread, and ends them all on request.

use std::collections::HashMap;
use std::io::{self, BufReader, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::gateway::Gateway;
use super::http::{Request, Response};
use super::lock;

/// The signal to stop, which also cuts simulated waits short.
#[derive(Default)]
pub struct Stop {
    stopped: Mutex<bool>,
    changed: Condvar,
}

impl Stop {
    pub fn sleep(&self, ms: u64) {
        if ms > 0 {
            let time = Duration::from_millis(ms);
            drop(
                self.changed
                    .wait_timeout_while(lock(&self.stopped), time, |stopped| !*stopped),
            );
        }
    }

    fn is_set(&self) -> bool {
        *lock(&self.stopped)
    }

    fn set(&self) {
        *lock(&self.stopped) = true;
        self.changed.notify_all();
    }
}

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
        // Only a connection wakes a blocked `accept`.
        let woken = TcpStream::connect_timeout(&self.address, Duration::from_secs(2)).is_ok();
        if let Some(acceptor) = self.acceptor.take().filter(|_| woken) {
            let _ = acceptor.join();
        }
    }
}

fn accept(listener: &TcpListener, gateway: &Gateway) {
    let open = &Mutex::new(HashMap::new());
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
            lock(open).insert(number, Arc::clone(&stream));
            let spawned = thread::Builder::new().spawn_scoped(scope, move || {
                // A client that goes away is not the server's problem.
                let _ = converse(&stream, gateway);
                lock(open).remove(&number);
            });
            if spawned.is_err() {
                lock(open).remove(&number);
            }
        }
        for stream in lock(open).values() {
            let _ = stream.shutdown(Shutdown::Both);
        }
    });
}

fn converse(mut stream: &TcpStream, gateway: &Gateway) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let mut input = BufReader::new(stream);
    let mut counted = false;
    loop {
        let request = match Request::read(&mut input, &mut stream) {
            Ok(Some(request)) => request,
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                let refusal = Response::html(400, "Bad Request").with("Connection", "close");
                return stream.write_all(&refusal.to_bytes());
            }
            other => return other.map(drop),
        };
        let Some(mut response) = gateway.answer(&request, &mut counted) else {
            return Ok(());
        };
        if request.wants_gzip() {
            response = response.gzipped();
        }
        if !request.keep_alive || request.method == "HEAD" {
            return stream.write_all(&response.with("Connection", "close").to_bytes());
        }
        stream.write_all(&response.to_bytes())?;
    }
}
