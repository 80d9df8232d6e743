//! The same four jobs on mlua, on compiled Scheme and on evaluated Scheme.

use crate::{Outcome, nanoseconds};
use mlua::{Function, Lua, UserData, UserDataRef};
use scheme_macro::{include_scheme, scheme};
use scheme_rt::{Context, Object, Procedure};

include_scheme!("loops.sld");

const CALLS: i64 = 200_000;
const ITEMS: i64 = 10_000;
const SUM: i64 = CALLS * (CALLS - 1) / 2;

const LUA: &str = "
function sum_calls(f, count)
  local sum = 0
  for i = 0, count - 1 do sum = f(sum, i) end
  return sum
end
function sort_all(make, before, count)
  local items = {}
  for i = 0, count - 1 do items[i + 1] = make(i * 7919 % count) end
  table.sort(items, before)
  return items[count]
end
function total_length(f, count)
  local sum = 0
  for i = 0, count - 1 do sum = sum + #f(i) end
  return sum
end
function add(a, b) return a + b end";

struct Item(i64);

impl UserData for Item {}

fn label(number: i64) -> String {
    format!("item {number}")
}

fn length_of_labels() -> i64 {
    (0..CALLS).map(|number| label(number).len() as i64).sum()
}

fn lua() -> Outcome<[f64; 4]> {
    let lua = Lua::new();
    lua.load(LUA).exec()?;
    let [sum_calls, sort_all, total_length, add] = ["sum_calls", "sort_all", "total_length", "add"]
        .map(|name| lua.globals().get::<Function>(name).expect("it is defined above"));
    let plus = lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b))?;
    let make = lua.create_function(|_, key: i64| Ok(Item(key)))?;
    let before =
        lua.create_function(|_, (a, b): (UserDataRef<Item>, UserDataRef<Item>)| Ok(a.0 < b.0))?;
    let label = lua.create_function(|_, number: i64| Ok(label(number)))?;
    Ok([
        nanoseconds(CALLS, SUM, || Ok(sum_calls.call((&plus, CALLS))?))?,
        nanoseconds(ITEMS, ITEMS - 1, || {
            Ok(sort_all.call::<UserDataRef<Item>>((&make, &before, ITEMS))?.0)
        })?,
        nanoseconds(CALLS, length_of_labels(), || Ok(total_length.call((&label, CALLS))?))?,
        nanoseconds(CALLS, SUM, || Ok((0..CALLS).try_fold(0, |sum, i| add.call((sum, i)))?))?,
    ])
}

fn scheme(cx: &mut Context, procedures: [Procedure; 4]) -> Outcome<[f64; 4]> {
    let [sum_calls, sort_all, total_length, add] = procedures;
    let plus = cx.procedure(|a: i64, b: i64| a + b);
    let make = cx.procedure(|key: i64| Object::new(Item(key)));
    let before = cx.procedure(|a: &Item, b: &Item| a.0 < b.0);
    let label = cx.procedure(label);
    Ok([
        nanoseconds(CALLS, SUM, || Ok(sum_calls.call((&plus, CALLS))?))?,
        nanoseconds(ITEMS, ITEMS - 1, || {
            Ok(sort_all.call::<Object<Item>>((&make, &before, ITEMS))?.borrow()?.0)
        })?,
        nanoseconds(CALLS, length_of_labels(), || Ok(total_length.call((&label, CALLS))?))?,
        nanoseconds(CALLS, SUM, || Ok((0..CALLS).try_fold(0, |sum, i| add.call((sum, i)))?))?,
    ])
}

fn compiled() -> Outcome<[f64; 4]> {
    let cx = &mut Context::new();
    let procedures = scheme! { cx, (import (loops)) (list sum-calls sort-all total-length add) }?;
    scheme(cx, procedures)
}

fn evaluated() -> Outcome<[f64; 4]> {
    let cx = &mut Context::new();
    cx.run(&include_str!("loops.sld").replace("(loops)", "(evaluated)"))?;
    let procedures = cx.eval("(import (evaluated)) (list sum-calls sort-all total-length add)")?;
    scheme(cx, procedures)
}

pub fn print() -> Outcome<()> {
    // They take turns, so that a busy spell of the machine favours none.
    let mut least = [[f64::INFINITY; 4]; 3];
    for _ in 0..10 {
        let times = [lua()?, compiled()?, evaluated()?];
        let cells = least.as_flattened_mut().iter_mut().zip(times.as_flattened());
        cells.for_each(|(least, &time)| *least = least.min(time));
    }
    let [lua, compiled, evaluated] = least;
    println!("| Crossing | mlua ns | Compiled ns | Over mlua | Evaluated ns | Over mlua |");
    println!("| --- | --: | --: | --: | --: | --: |");
    let jobs = [
        "a script calls a Rust closure",
        "sorting objects by a Rust comparison, for each object",
        "a closure returns a string",
        "Rust calls a script's procedure",
    ];
    for (index, job) in jobs.iter().enumerate() {
        let beside = |time: f64| format!("{time:.1} | {:.2}", time / lua[index]);
        let [compiled, evaluated] = [compiled[index], evaluated[index]].map(beside);
        println!("| {job} | {:.1} | {compiled} | {evaluated} |", lua[index]);
    }
    Ok(())
}
