//! Contexts on threads of their own, for runtimes whose tasks move between threads.

use crate::host::{Context, Error, ErrorKind, Result};
use futures_channel::{mpsc, oneshot};
use futures_util::future::{self, Either, LocalBoxFuture};
use futures_util::{FutureExt, StreamExt};
use std::panic::{self, AssertUnwindSafe};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::{fmt, thread};

type Job = Box<dyn FnOnce(Context) -> LocalBoxFuture<'static, ()> + Send>;

struct Lane {
    jobs: mpsc::UnboundedSender<Job>,
    /// Each unfinished job holds a clone.
    load: Arc<()>,
}

/// Some contexts, each on a thread of its own. The handle is `Send + Sync + Clone`, and its futures
/// are `Send`, so it serves a multi-threaded runtime. It needs the `pool` feature.
///
/// A job goes to the context that has the fewest, and many wait there at once. Contexts share no
/// variables. The threads end when the last handle has gone and the jobs are done.
///
/// ```
/// # futures_executor::block_on(async {
/// let pool = scheme_rt::Pool::new(2, || {
///     let mut cx = scheme_rt::Context::new();
///     cx.run("(define (greet name) (string-append \"hello, \" name))")?;
///     Ok(cx)
/// })?;
/// assert_eq!(pool.call::<String>("greet", "pool").await?, "hello, pool");
/// # Ok::<(), scheme_rt::Error>(()) }).unwrap();
/// ```
#[derive(Clone)]
pub struct Pool(Arc<[Lane]>);

fn ended() -> Error {
    Error::of_kind(ErrorKind::Misuse, "a thread of the pool has ended")
}

impl Pool {
    /// Starts `size` threads, at least one, and waits until `make` has given each its context.
    ///
    /// ```
    /// let failed = scheme_rt::Pool::new(2, || Err(scheme_rt::Error::new("no rules")));
    /// assert_eq!(failed.unwrap_err().message(), "no rules");
    /// ```
    pub fn new(
        size: usize,
        make: impl Fn() -> Result<Context> + Send + Sync + 'static,
    ) -> Result<Pool> {
        Pool::with_executor(size, futures_executor::block_on, make)
    }

    /// The same for futures that need their own runtime around them. Each thread calls `block_on`
    /// once. For tokio, that is `move |work| handle.block_on(work)`.
    ///
    /// ```
    /// # use scheme_rt::{Context, Pool};
    /// let pool = Pool::with_executor(1, futures_executor::block_on, || Ok(Context::new()))?;
    /// assert_eq!(futures_executor::block_on(pool.call::<i64>("+", (1, 2)))?, 3);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn with_executor(
        size: usize,
        block_on: impl Fn(Pin<Box<dyn Future<Output = ()>>>) + Send + Sync + 'static,
        make: impl Fn() -> Result<Context> + Send + Sync + 'static,
    ) -> Result<Pool> {
        let (block_on, make) = (Arc::new(block_on), Arc::new(make));
        let start = |_| {
            let ((jobs, queue), (report, reported)) =
                (mpsc::unbounded::<Job>(), std::sync::mpsc::channel());
            let (block_on, make) = (block_on.clone(), make.clone());
            let serve = async move || match make() {
                Ok(cx) => {
                    _ = report.send(Ok(()));
                    queue.for_each_concurrent(None, |job| job(cx.alias())).await;
                }
                Err(error) => _ = report.send(Err(error)),
            };
            let builder = thread::Builder::new().name("scheme pool".into());
            builder.spawn(move || block_on(Box::pin(async { serve().await })))?;
            Ok((Lane { jobs, load: Arc::default() }, reported))
        };
        let started = (0..size.max(1)).map(start).collect::<Result<Vec<_>>>()?;
        let ready = |(lane, reported): (Lane, std::sync::mpsc::Receiver<Result<()>>)| {
            reported.recv().map_err(|_| ended())?.map(|()| lane)
        };
        started.into_iter().map(ready).collect::<Result<_>>().map(Pool)
    }

    /// Runs `job` with one of the contexts. Dropping the future drops the job, which cancels its
    /// calls. A panic in the job goes on from here.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let pool = scheme_rt::Pool::new(1, || Ok(scheme_rt::Context::new()))?;
    /// assert_eq!(pool.run(async |cx| cx.eval_async::<i64>("(* 6 7)").await).await?, 42);
    /// # Ok::<(), scheme_rt::Error>(()) }).unwrap();
    /// ```
    pub async fn run<T: Send + 'static>(
        &self,
        job: impl AsyncFnOnce(&mut Context) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let lane = self
            .0
            .iter()
            .min_by_key(|lane| Arc::strong_count(&lane.load))
            .expect("a pool has a thread");
        let ((mut answer, answered), load) = (oneshot::channel(), lane.load.clone());
        let job: Job = Box::new(move |mut cx| {
            let work = async move {
                let outcome = {
                    let job = pin!(AssertUnwindSafe(async { job(&mut cx).await }).catch_unwind());
                    match future::select(answer.cancellation(), job).await {
                        Either::Left(_) => return,
                        Either::Right((outcome, _)) => outcome,
                    }
                };
                drop(load);
                _ = answer.send(outcome);
            };
            // Cancelling runs destructors, whose panic must not end the other jobs.
            AssertUnwindSafe(work).catch_unwind().map(drop).boxed_local()
        });
        lane.jobs.unbounded_send(job).map_err(|_| ended())?;
        answered.await.map_err(|_| ended())?.unwrap_or_else(|payload| panic::resume_unwind(payload))
    }

    /// Calls the procedure that a context's [`Context::get`] finds by this name.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let pool = scheme_rt::Pool::new(1, || Ok(scheme_rt::Context::new()))?;
    /// assert_eq!(pool.call::<String>("string-upcase", "abc").await?, "ABC");
    /// # Ok::<(), scheme_rt::Error>(()) }).unwrap();
    /// ```
    #[cfg(feature = "eval")]
    pub async fn call<R: crate::FromValues + Send + 'static>(
        &self,
        name: &str,
        arguments: impl crate::IntoValues + Send + 'static,
    ) -> Result<R> {
        let name = name.to_owned();
        self.run(async move |cx| cx.get::<crate::Procedure>(&name)?.call_async(arguments).await)
            .await
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool").field("size", &self.0.len()).finish()
    }
}
