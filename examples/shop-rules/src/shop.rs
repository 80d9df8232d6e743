//! The application's own types. Scheme imports this file as `(shop)`.

#[derive(Clone, Copy)]
pub enum Tier {
    Guest,
    Member,
}

#[derive(Clone)]
pub struct Line {
    pub product: String,
    pub cents: u32,
    pub quantity: u32,
}

pub struct Order {
    pub tier: Tier,
    pub lines: Vec<Line>,
    discounts: Vec<(String, u32)>,
}

impl Order {
    pub fn new(tier: Tier, lines: Vec<Line>) -> Order {
        Order { tier, lines, discounts: Vec::new() }
    }

    pub fn quantity_of(&self, product: &str) -> u32 {
        self.lines.iter().filter(|line| line.product == product).map(|line| line.quantity).sum()
    }

    pub fn total(&self) -> u32 {
        let full: u32 = self.lines.iter().map(|line| line.cents * line.quantity).sum();
        full - self.discounts.iter().map(|(_, cents)| cents).sum::<u32>()
    }

    pub fn discount(&mut self, reason: &str, cents: u32) -> Result<(), String> {
        if cents > self.total() {
            return Err(format!("{reason} is worth more than the order"));
        }
        self.discounts.push((reason.into(), cents));
        Ok(())
    }

    pub fn discounts(&self) -> &[(String, u32)] {
        &self.discounts
    }
}
