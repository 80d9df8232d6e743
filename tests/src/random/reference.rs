//! A slow, plain evaluator for the programs of prompts and waits. It shares nothing with the runtime.
//!
//! A continuation is a list of frames. Parameters, handlers, winds and prompts are frames too, and
//! are found by searching it, as SRFI 226 defines them. A wait does nothing.

use std::rc::Rc;

const MOST_STEPS: usize = 20_000;

enum Form<'t> {
    Atom(&'t str),
    List(Vec<Form<'t>>),
}

type Environment<'t> = Vec<(&'t str, Value<'t>)>;

#[derive(Clone)]
enum Value<'t> {
    Int(i64),
    /// Also a tag.
    Primitive(&'t str),
    Closure(&'t [Form<'t>], &'t Form<'t>, Rc<Environment<'t>>),
    Composable(Rc<[Frame<'t>]>),
}

#[derive(Clone)]
enum Frame<'t> {
    /// What has been evaluated of a call, and what has not.
    Operands(Vec<Value<'t>>, &'t [Form<'t>], Rc<Environment<'t>>),
    Branch(&'t [Form<'t>], Rc<Environment<'t>>),
    /// A call of the procedure with the value.
    Then(Value<'t>),
    Bind(usize, Value<'t>),
    Parameters([i64; 2]),
    Handler(Value<'t>),
    Guard(Value<'t>),
    Wind(Value<'t>, Value<'t>),
    Prompt(&'t str, Option<Value<'t>>),
}

fn read<'t>(tokens: &mut impl Iterator<Item = &'t str>) -> Option<Form<'t>> {
    match tokens.next()? {
        "(" => Some(Form::List(std::iter::from_fn(|| read(tokens)).collect())),
        ")" => None,
        atom => Some(Form::Atom(atom)),
    }
}

impl<'t> Form<'t> {
    fn parts(&self) -> &[Form<'t>] {
        if let Form::List(parts) = self { parts } else { &[] }
    }

    fn name(&self) -> &'t str {
        if let Form::Atom(name) = self { name } else { "" }
    }
}

impl Value<'_> {
    fn int(&self) -> i64 {
        if let Value::Int(n) = self { *n } else { panic!("not an integer") }
    }
}

/// The notes of a program and its value, as a list. `None` if it takes too long.
pub fn evaluate(text: &str) -> Option<String> {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let form = read(&mut spaced.split_whitespace())?;
    let mut machine = Machine { frames: Vec::new(), notes: Vec::new(), steps: 0 };
    let value = machine.run(Step::Evaluate(&form, Rc::default()), 0)?;
    let notes: Vec<String> = machine.notes.iter().chain([&value]).map(i64::to_string).collect();
    Some(format!("({})", notes.join(" ")))
}

enum Step<'t> {
    Evaluate(&'t Form<'t>, Rc<Environment<'t>>),
    Apply(Value<'t>, Vec<Value<'t>>),
    Return(Value<'t>),
}

struct Machine<'t> {
    frames: Vec<Frame<'t>>,
    notes: Vec<i64>,
    steps: usize,
}

impl<'t> Machine<'t> {
    /// Goes on until a value returns to `depth` frames.
    fn run(&mut self, mut step: Step<'t>, depth: usize) -> Option<i64> {
        loop {
            self.steps += 1;
            step = match step {
                _ if self.steps > MOST_STEPS || self.frames.len() > 500 => return None,
                Step::Evaluate(form, environment) => self.evaluate(form, environment)?,
                Step::Apply(procedure, arguments) => self.apply(procedure, arguments)?,
                Step::Return(value) if self.frames.len() == depth => return Some(value.int()),
                Step::Return(value) => self.resume(value)?,
            };
        }
    }

    /// The thunks of `dynamic-wind` always return.
    fn call_thunk(&mut self, thunk: &Value<'t>) -> Option<i64> {
        self.run(Step::Apply(thunk.clone(), Vec::new()), self.frames.len())
    }

    fn under(&mut self, frame: Frame<'t>, step: Step<'t>) -> Step<'t> {
        self.frames.push(frame);
        step
    }

    fn evaluate(
        &mut self,
        form: &'t Form<'t>,
        environment: Rc<Environment<'t>>,
    ) -> Option<Step<'t>> {
        let Form::List(parts) = form else {
            let bound = environment.iter().rfind(|it| it.0 == form.name()).map(|it| it.1.clone());
            let constant = form.name().parse().map_or(Value::Primitive(form.name()), Value::Int);
            return Some(Step::Return(bound.unwrap_or(constant)));
        };
        let closure = |parameters, body| Value::Closure(parameters, body, environment.clone());
        let start = |form| Step::Evaluate(form, environment.clone());
        let binding = || parts[1].parts()[0].parts();
        Some(match (parts[0].name(), &parts[1..]) {
            ("lambda", [parameters, body]) => Step::Return(closure(parameters.parts(), body)),
            ("let", [_, body]) => {
                self.under(Frame::Then(closure(&binding()[..1], body)), start(&binding()[1]))
            }
            ("if", [test, arms @ ..]) => {
                self.under(Frame::Branch(arms, environment.clone()), start(test))
            }
            ("parameterize", [_, body]) => {
                let index = usize::from(binding()[0].name() == "q");
                self.under(Frame::Bind(index, closure(&[], body)), start(&binding()[1]))
            }
            ("guard", [clauses, body]) => {
                let (variable, clause) = clauses.parts().split_at(1);
                self.under(Frame::Guard(closure(variable, &clause[0].parts()[1])), start(body))
            }
            ("reset" | "reset-at", [tag @ .., body]) => {
                self.under(Frame::Prompt(tag.first().map_or("", Form::name), None), start(body))
            }
            ("shift" | "shift-at", [tag @ .., k, body]) => {
                let place = self.prompt(tag.first().map_or("", Form::name))?;
                let continuation = Value::Composable(self.frames[place..].into());
                self.unwind(place + 1)?;
                Step::Apply(closure(std::slice::from_ref(k), body), vec![continuation])
            }
            _ => self.under(
                Frame::Operands(Vec::new(), &parts[1..], environment.clone()),
                start(&parts[0]),
            ),
        })
    }

    fn resume(&mut self, value: Value<'t>) -> Option<Step<'t>> {
        Some(match self.frames.pop()? {
            Frame::Operands(mut done, rest, environment) => {
                done.push(value);
                let Some((next, rest)) = rest.split_first() else {
                    return Some(Step::Apply(done.remove(0), done));
                };
                self.under(
                    Frame::Operands(done, rest, environment.clone()),
                    Step::Evaluate(next, environment),
                )
            }
            Frame::Branch(arms, environment) => {
                Step::Evaluate(&arms[usize::from(value.int() == 0)], environment)
            }
            Frame::Then(procedure) => Step::Apply(procedure, vec![value]),
            Frame::Bind(index, body) => {
                let mut parameters = self.parameters();
                parameters[index] = value.int();
                self.under(Frame::Parameters(parameters), Step::Apply(body, Vec::new()))
            }
            Frame::Wind(_, after) => self.call_thunk(&after).map(|_| Step::Return(value))?,
            _ => Step::Return(value),
        })
    }

    fn parameters(&self) -> [i64; 2] {
        let own = |frame: &Frame| if let Frame::Parameters(it) = frame { Some(*it) } else { None };
        self.frames.iter().rev().find_map(own).unwrap_or([10, 20])
    }

    fn prompt(&self, tag: &str) -> Option<usize> {
        self.frames.iter().rposition(|frame| matches!(frame, Frame::Prompt(own, _) if *own == tag))
    }

    /// Leaves all but `depth` frames, and gives the last one left.
    fn unwind(&mut self, depth: usize) -> Option<Option<Frame<'t>>> {
        let mut last = None;
        while self.frames.len() > depth {
            last = self.frames.pop();
            if let Some(Frame::Wind(_, after)) = &last {
                self.call_thunk(after)?;
            }
        }
        Some(last)
    }

    fn apply(&mut self, procedure: Value<'t>, arguments: Vec<Value<'t>>) -> Option<Step<'t>> {
        match procedure {
            Value::Closure(parameters, body, outer) => {
                let inner = parameters.iter().map(Form::name).zip(arguments);
                Some(Step::Evaluate(body, Rc::new(outer.iter().cloned().chain(inner).collect())))
            }
            Value::Composable(frames) => {
                for frame in frames.iter() {
                    if let Frame::Wind(before, _) = frame {
                        self.call_thunk(before)?;
                    }
                    self.frames.push(frame.clone());
                }
                Some(Step::Return(arguments[0].clone()))
            }
            Value::Primitive(name) => self.primitive(name, arguments),
            Value::Int(_) => panic!("not a procedure"),
        }
    }

    fn primitive(&mut self, name: &str, arguments: Vec<Value<'t>>) -> Option<Step<'t>> {
        let (int, thunk) =
            (|n| Step::Return(Value::Int(n)), |it: &Value<'t>| Step::Apply(it.clone(), Vec::new()));
        Some(match (name, &arguments[..]) {
            ("hide" | "wait", [x]) => int(x.int()),
            ("mix", [a, b]) => int((31 * a.int() + b.int()) % 1009),
            ("odd?", [x]) => int(x.int() % 2),
            ("p" | "q", []) => int(self.parameters()[usize::from(name == "q")]),
            ("note", [x]) => {
                self.notes.push(x.int());
                int(x.int())
            }
            ("dynamic-wind", [before, body, after]) => {
                self.call_thunk(before)?;
                self.under(Frame::Wind(before.clone(), after.clone()), thunk(body))
            }
            ("with-exception-handler", [handler, body]) => {
                self.under(Frame::Handler(handler.clone()), thunk(body))
            }
            ("raise-continuable", [x]) => {
                let takes = |frame: &Frame| matches!(frame, Frame::Handler(_) | Frame::Guard(_));
                let Some(place) = self.frames.iter().rposition(takes) else {
                    return Some(int(x.int()));
                };
                match self.frames[place].clone() {
                    Frame::Guard(clause) => {
                        self.unwind(place).map(|_| Step::Apply(clause, arguments))?
                    }
                    Frame::Handler(handler) => Step::Apply(handler, arguments),
                    _ => unreachable!(),
                }
            }
            ("continuation-prompt-available?", [Value::Primitive(tag)]) => {
                int(self.prompt(tag).is_some().into())
            }
            ("call-with-continuation-prompt", [body, Value::Primitive(tag), handler]) => {
                self.under(Frame::Prompt(tag, Some(handler.clone())), thunk(body))
            }
            ("call-with-composable-continuation", [receiver, Value::Primitive(tag)]) => {
                let continuation = Value::Composable(self.frames[self.prompt(tag)? + 1..].into());
                Step::Apply(receiver.clone(), vec![continuation])
            }
            ("leave", [x]) => {
                let Some(place) = self.prompt("with-handler") else { return Some(int(x.int())) };
                let Frame::Prompt(_, handler) = self.unwind(place)?? else { unreachable!() };
                Step::Apply(handler?, arguments)
            }
            _ => panic!("unknown: {name}"),
        })
    }
}
