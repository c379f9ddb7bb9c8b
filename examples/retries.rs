//! A retry storm. A server is slow or down for half a minute, and its clients retry so hard that it never
//! recovers: it spends all its time on requests that they have given up on. Time is in seconds.
//!
//! Compare `--period 120 --metric goodput` with and without `--backoff`.

use meanwhile::prelude::*;
use meanwhile_lab::Model;
use std::future::pending;

const TIMEOUT: f64 = 2.0;

#[derive(Clone)]
struct Server {
    /// Its handlers, which a crash ends.
    node: Group,
    processor: Resource,
    /// The mean time for a request, unless it is down.
    work: Watched<Option<f64>>,
}

impl Server {
    /// Ends if a reply comes. The handler does not learn that its client has gone.
    async fn call(&self) {
        if let Some(mean) = self.work.get() {
            let turn = self.processor.acquire().or_balk();
            let handler = self.node.spawn("handler", async move {
                let _processor = turn.await.ok()?;
                Some(pause(stream("work").exponential(mean)).await)
            });
            if let Ok(Some(_)) = handler.await {
                return;
            }
        }
        pending().await
    }
}

async fn client(server: Server, has_backoff: bool) {
    loop {
        pause(stream("thinking").exponential(40)).await;
        let mut patience = TIMEOUT;
        while timeout(TIMEOUT, server.call()).await.is_err() {
            counter("retries").increment();
            if has_backoff {
                patience = (2.0 * patience).min(120.0);
                pause(stream("jitter").uniform(0.0..patience)).await;
            }
        }
        counter("goodput").increment();
    }
}

fn build() {
    let has_backoff = Param::new("backoff").help("Wait longer after each failure").or(false);
    let crashes = Param::new("crash").help("Go down, where it would slow down").or(false);
    let processor = Resource::builder("processor", 1).queue_limit(100).build();
    let server =
        Server { node: Group::new("server"), processor, work: Watched::new("work", Some(0.1)) };
    for _ in 0..param("clients", 200) {
        spawn("client", client(server.clone(), has_backoff));
    }
    spawn("incident", async move {
        pause(240).await;
        server.work.set((!crashes).then_some(1.0));
        if crashes {
            server.node.cancel();
        }
        pause(30).await;
        server.work.set(Some(0.1));
    });
}

fn main() -> std::process::ExitCode {
    Model::from_fn("retries", build)
        .about("Clients that retry against a server")
        .until(1_200)
        .main()
}
