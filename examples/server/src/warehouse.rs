//! Stands for a database, which takes a while to answer.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

static BASKETS: AtomicUsize = AtomicUsize::new(0);

pub async fn list_price(item: &str) -> Result<u32, String> {
    tokio::time::sleep(Duration::from_millis(1)).await;
    match item {
        "tea" => Ok(300),
        "cake" => Ok(500),
        "antique" => std::future::pending().await,
        _ => Err(format!("we sell no {item}")),
    }
}

pub fn open_basket() {
    BASKETS.fetch_add(1, SeqCst);
}

pub fn close_basket() {
    BASKETS.fetch_sub(1, SeqCst);
}

pub fn open_baskets() -> usize {
    BASKETS.load(SeqCst)
}
