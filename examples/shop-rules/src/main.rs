//! A shop whose rules are Scheme: some compiled in, and some read when it starts.

mod shop;

use scheme_rt::{Context, Procedure};
use shop::{Line, Order, Tier};
use std::time::Duration;

scheme_rt::include_module!(pricing);

fn line(product: &str, cents: u32, quantity: u32) -> Line {
    Line { product: product.into(), cents, quantity }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut cx = Context::builder()
        .libraries(["(scheme base)", "(shop)", "(pricing)"])
        .time_limit(Duration::from_secs(5))
        .build();
    let file = "rules/promotions.scm";
    let script = cx.compile(file, &std::fs::read_to_string(file)?)?;
    script.warnings().iter().for_each(|warning| eprintln!("{warning}"));
    script.run::<()>()?;
    let promote: Procedure = cx.get("promote!")?;

    for mut order in [
        Order::new(Tier::Member, vec![line("teapot", 2400, 1), line("cup", 300, 12)]),
        Order::new(Tier::Guest, vec![line("spoon", 150, 2)]),
    ] {
        let outcome: scheme_rt::Result<()> = cx.scope(|cx, scope| {
            let order = scope.lend(&mut order);
            pricing::apply_standing_rules::<()>(cx, order.clone())?;
            promote.call(order)
        });
        if let Err(error) = outcome {
            println!("a rule failed: {}", error.message());
        }
        for (reason, cents) in order.discounts() {
            println!("{reason}: -{cents}");
        }
        println!("to pay: {}", order.total());
    }
    Ok(())
}
