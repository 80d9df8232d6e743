//! orbits.scm, as one would write it in Rust.

const TIME_STEP: f64 = 0.001;

#[derive(Default)]
struct Body {
    mass: f64,
    x: f64,
    y: f64,
    vx: f64,
    vy: f64,
}

impl Body {
    fn planet(radius: f64) -> Body {
        Body { mass: 0.00001 * radius, x: radius, vy: 1.0 / radius.sqrt(), ..Body::default() }
    }

    fn push(&mut self, dx: f64, dy: f64, strength: f64) {
        self.vx += dx * strength;
        self.vy += dy * strength;
    }
}

fn step(bodies: &mut [Body]) {
    let mut rest = &mut *bodies;
    while let [a, others @ ..] = rest {
        for b in others.iter_mut() {
            let (dx, dy) = (b.x - a.x, b.y - a.y);
            let square = dx * dx + dy * dy;
            let scale = TIME_STEP / (square * square.sqrt());
            a.push(dx, dy, scale * b.mass);
            b.push(dx, dy, -(scale * a.mass));
        }
        rest = others;
    }
    for body in bodies {
        body.x += TIME_STEP * body.vx;
        body.y += TIME_STEP * body.vy;
    }
}

fn main() {
    let steps: u64 = std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("a size");
    let mut bodies = vec![Body { mass: 1.0, ..Body::default() }];
    bodies.extend((1..=5).map(|n| Body::planet(f64::from(n))));
    for _ in 0..steps {
        step(&mut bodies);
    }
    println!("{:.0}", 1000.0 * bodies.iter().map(|body| body.x).sum::<f64>());
}
