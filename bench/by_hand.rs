//! MinML's steps in plain Rust, as the limit to approach. It takes the same steps by substitution, with the context on a
//! stack. It has no types or large integers, assumes closed values, and looks for no fork or cycle.

use std::rc::Rc;

use crate::measure::{Measured, median};

/// The word that makes the benchmark run one program here, so that it is timed as a whole process too.
pub const COMMAND: &str = "step-by-hand";

type Name = char;

#[derive(Clone, Copy)]
enum Operator {
    Add,
    Subtract,
    Equal,
    Less,
    Apply,
}

#[derive(Clone)]
enum Expression {
    Number(i64),
    Truth(bool),
    Variable(Name),
    /// Its own name, its parameter and its body.
    Function(Name, Name, Rc<Expression>),
    Binary(Operator, Rc<[Expression; 2]>),
    If(Rc<[Expression; 3]>),
}

enum Frame {
    Left(Operator, Expression),
    Right(Operator, Expression),
    Test(Rc<[Expression; 3]>),
}

use Expression::*;
use Operator::*;

fn substitute(body: &Expression, values: [Option<(Name, &Expression)>; 2]) -> Expression {
    match body {
        Variable(name) => values.iter().flatten().rfind(|pair| pair.0 == *name).map_or(body, |pair| pair.1).clone(),
        Function(own, parameter, inner) => {
            let values = values.map(|pair| pair.filter(|pair| pair.0 != *own && pair.0 != *parameter));
            Function(*own, *parameter, Rc::new(substitute(inner, values)))
        }
        Binary(operator, parts) => Binary(*operator, Rc::new(parts.each_ref().map(|part| substitute(part, values)))),
        If(parts) => If(Rc::new(parts.each_ref().map(|part| substitute(part, values)))),
        Number(_) | Truth(_) => body.clone(),
    }
}

fn contract(operator: Operator, left: &Expression, right: &Expression) -> Expression {
    match (operator, left, right) {
        (Add, Number(a), Number(b)) => Number(a + b),
        (Subtract, Number(a), Number(b)) => Number(a - b),
        (Equal, Number(a), Number(b)) => Truth(a == b),
        (Less, Number(a), Number(b)) => Truth(a < b),
        (Apply, Function(own, parameter, body), _) => substitute(body, [Some((*own, left)), Some((*parameter, right))]),
        _ => panic!("the program is stuck"),
    }
}

/// The value and the number of steps.
fn run(mut focus: Expression) -> (Expression, u64) {
    let (mut frames, mut steps) = (Vec::new(), 0);
    loop {
        focus = match focus {
            Binary(operator, parts) => {
                frames.push(Frame::Left(operator, parts[1].clone()));
                parts[0].clone()
            }
            If(parts) => {
                frames.push(Frame::Test(parts.clone()));
                parts[0].clone()
            }
            value => match frames.pop() {
                None => return (value, steps),
                Some(Frame::Left(operator, right)) => {
                    frames.push(Frame::Right(operator, value));
                    right
                }
                Some(Frame::Right(operator, left)) => {
                    steps += 1;
                    contract(operator, &left, &value)
                }
                Some(Frame::Test(parts)) => {
                    steps += 1;
                    parts[if matches!(value, Truth(true)) { 1 } else { 2 }].clone()
                }
            },
        };
    }
}

fn program(name: &str, size: i64) -> Expression {
    let binary = |operator, left, right| Binary(operator, Rc::new([left, right]));
    let (n, a) = (|| Variable('n'), || Variable('a'));
    let again = |less| binary(Apply, Variable('f'), binary(Subtract, n(), Number(less)));
    let unless_zero = |done, more| If(Rc::new([binary(Equal, n(), Number(0)), done, more]));
    let call = |body| binary(Apply, Function('f', 'n', Rc::new(body)), Number(size));
    match name {
        "countdown" => call(unless_zero(Number(0), again(1))),
        "fib" => call(If(Rc::new([binary(Less, n(), Number(2)), n(), binary(Add, again(1), again(2))]))),
        "accumulate" => {
            let body = unless_zero(a(), binary(Apply, again(1), binary(Add, a(), n())));
            binary(Apply, call(Function('g', 'a', Rc::new(body))), Number(0))
        }
        _ => panic!("no program `{name}`"),
    }
}

pub fn main(name: &str, size: i64) {
    let (Number(answer), steps) = run(program(name, size)) else { panic!("the answer is no number") };
    println!("answer {answer} steps {steps}");
}

pub fn measure(name: &str, size: u32) -> Measured {
    let benchmark = std::env::current_exe().expect("the benchmark's own path").display().to_string();
    median(&benchmark, &[COMMAND, name, &size.to_string()], "")
}
