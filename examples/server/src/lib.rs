//! An axum service on multi-threaded tokio, whose handlers are Scheme.

pub mod warehouse;

scheme_rt::include_module!(orders);

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::routing::get;
use axum::Router;
use scheme_rt::{Context, Pool};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(2);

pub fn service() -> scheme_rt::Result<Router> {
    // The warehouse uses tokio's timers, so the pool's threads poll inside its runtime.
    let runtime = tokio::runtime::Handle::current();
    let pool = Pool::with_executor(2, move |work| runtime.block_on(work), || Ok(Context::new()))?;
    Ok(Router::new().route("/price/{items}/{percent_off}", get(price)).with_state(pool))
}

/// A time-out or a dropped connection drops this future, which cancels the Scheme call.
async fn price(
    State(pool): State<Pool>,
    Path((items, percent_off)): Path<(String, u8)>,
) -> (StatusCode, String) {
    let call = pool.run(async move |cx| {
        let items: Vec<&str> = items.split(',').collect();
        orders::price_order_async::<i64>(cx, items, percent_off).await
    });
    match tokio::time::timeout(PATIENCE, call).await {
        Ok(Ok(cents)) => (StatusCode::OK, cents.to_string()),
        Ok(Err(error)) => (StatusCode::NOT_FOUND, error.message().to_owned()),
        Err(_) => (StatusCode::GATEWAY_TIMEOUT, "the warehouse is slow".to_owned()),
    }
}
