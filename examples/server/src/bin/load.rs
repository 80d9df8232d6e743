//! Starts the service on loopback, sends it as many requests as the argument says, and checks every
//! answer. Some are errors, some time out, and some clients hang up.

use scheme_example_server::{service, warehouse};
use std::future::IntoFuture;
use std::io;
use std::net::SocketAddr;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

const CLIENTS: usize = 200;
const REPORTS: usize = 5;

static SENT: AtomicUsize = AtomicUsize::new(0);

/// The path, and the status and text of the answer unless the client is not to wait for one.
fn request(number: usize) -> (String, Option<(u16, String)>) {
    let off = number % 97;
    let (items, answer) = match number % 200 {
        0 => ("tea,antique".into(), Some((504, "the warehouse is slow".into()))),
        1..=4 => ("cake,antique".into(), None),
        5..=24 => (format!("tea,item{number}"), Some((404, format!("we sell no item{number}")))),
        _ => ("tea,cake,tea".to_owned(), Some((200, (11 * (100 - off)).to_string()))),
    };
    (format!("/price/{items}/{off}"), answer)
}

async fn read_answer(stream: &mut BufReader<TcpStream>) -> io::Result<(u16, String)> {
    let mut head = String::new();
    while stream.read_line(&mut head).await? > 2 {}
    let field = |name| head.split_once(name)?.1.split_whitespace().next()?.parse::<u16>().ok();
    let (status, length) =
        field("HTTP/1.1").zip(field("content-length:")).ok_or(io::ErrorKind::InvalidData)?;
    let mut body = String::new();
    stream.take(length.into()).read_to_string(&mut body).await?;
    Ok((status, body))
}

async fn client(address: SocketAddr, total: usize) -> io::Result<()> {
    let mut stream = BufReader::new(TcpStream::connect(address).await?);
    while let Ok(number) = SENT.fetch_update(SeqCst, SeqCst, |n| (n < total).then_some(n + 1)) {
        let (path, expected) = request(number);
        stream.write_all(format!("GET {path} HTTP/1.1\r\nhost: shop\r\n\r\n").as_bytes()).await?;
        match expected {
            Some(expected) => assert_eq!(read_answer(&mut stream).await?, expected, "{path}"),
            None => {
                tokio::time::sleep(Duration::from_millis(5)).await;
                stream = BufReader::new(TcpStream::connect(address).await?);
            }
        }
        if (number + 1) % total.div_ceil(REPORTS) == 0 {
            println!(
                "resident after {} requests: {}",
                number + 1,
                resident().unwrap_or("unknown".into())
            );
        }
    }
    Ok(())
}

fn resident() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.trim().to_owned())
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let total = std::env::args().nth(1).map_or(Ok(100_000), |count| count.parse())?;
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let address = listener.local_addr()?;
    tokio::spawn(axum::serve(listener, service()?).into_future());
    let clients: JoinSet<_> = (0..CLIENTS).map(|_| client(address, total)).collect();
    clients.join_all().await.into_iter().collect::<io::Result<()>>()?;
    let start = Instant::now();
    while warehouse::open_baskets() > 0 {
        assert!(start.elapsed() < Duration::from_secs(30), "a cancelled call left its basket open");
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    println!("right answers: {total}");
    Ok(())
}
