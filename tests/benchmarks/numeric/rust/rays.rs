//! rays.scm, as one would write it in Rust.

#[derive(Clone, Copy)]
struct Point(f64, f64, f64);

struct Sphere {
    centre: Point,
    radius: f64,
}

fn minus(a: Point, b: Point) -> Point {
    Point(a.0 - b.0, a.1 - b.1, a.2 - b.2)
}

fn scale(k: f64, a: Point) -> Point {
    Point(k * a.0, k * a.1, k * a.2)
}

fn dot(a: Point, b: Point) -> f64 {
    a.0 * b.0 + a.1 * b.1 + a.2 * b.2
}

fn distance_to(sphere: &Sphere, eye: Point, direction: Point) -> f64 {
    let offset = minus(sphere.centre, eye);
    let along = dot(offset, direction);
    let across = minus(offset, scale(along, direction));
    let inside = sphere.radius * sphere.radius - dot(across, across);
    if inside < 0.0 { 100.0 } else { along - inside.sqrt() }
}

fn depth(spheres: &[Sphere], eye: Point, target: Point) -> f64 {
    let ray = minus(target, eye);
    let direction = scale(1.0 / dot(ray, ray).sqrt(), ray);
    spheres.iter().fold(100.0, |least, sphere| distance_to(sphere, eye, direction).min(least))
}

fn run(size: u32) -> f64 {
    let sphere = |n: f64| Sphere { centre: Point(n - 6.0, 0.25 * n, 9.0 + n), radius: 1.5 };
    let spheres: Vec<Sphere> = (0..12).map(f64::from).map(sphere).collect();
    let (eye, share) = (Point(0.5, 0.25, -1.0), |n: u32| f64::from(n) / f64::from(size));
    let mut total = 0.0;
    for row in 0..size {
        for column in 0..size {
            total += depth(&spheres, eye, Point(share(column), share(row), 0.0));
        }
    }
    total.floor()
}

fn main() {
    let size = std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("a size");
    println!("{}", run(size));
}
