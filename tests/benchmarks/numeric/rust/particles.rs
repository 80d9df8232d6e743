//! particles.scm, as one would write it in Rust.

const STEP: f64 = 0.01;

struct Particle {
    x: f64,
    y: f64,
    vx: f64,
    vy: f64,
    mass: f64,
}

fn pull(a: &mut Particle, b: &mut Particle) {
    let (dx, dy) = (b.x - a.x, b.y - a.y);
    let force = STEP * (1.0 - 1.0 / (dx * dx + dy * dy).sqrt());
    a.vx += force * dx / a.mass;
    a.vy += force * dy / a.mass;
    b.vx -= force * dx / b.mass;
    b.vy -= force * dy / b.mass;
}

fn run(steps: usize) -> f64 {
    let particle = |i: u32| {
        let (x, y, mass) = (1.01 * f64::from(i), 0.1 * f64::from(i % 3), f64::from(1 + i % 2));
        Particle { x, y, vx: 0.0, vy: 0.0, mass }
    };
    let mut chain: Vec<Particle> = (0..500).map(particle).collect();
    for _ in 0..steps {
        for i in 1..chain.len() {
            let (before, after) = chain.split_at_mut(i);
            pull(&mut before[i - 1], &mut after[0]);
        }
        for p in &mut chain {
            p.x += STEP * p.vx;
            p.y += STEP * p.vy;
        }
    }
    (1000.0 * chain[499].x).floor()
}

fn main() {
    let size = std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("a size");
    println!("{}", run(size));
}
