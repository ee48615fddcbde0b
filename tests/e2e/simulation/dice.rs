//! Seeded choices.

/// Text that a spreadsheet, XML or Rollbook's own markers could damage.
const AWKWARD: [&str; 14] = [
    "plain",
    " leading space",
    "trailing space ",
    "two\nlines",
    "<clear>",
    "=1+1",
    "'quoted",
    "'=both",
    "a, \"b\"; c",
    "R&D <lab>",
    "Žofie 李 🙂",
    "007",
    "-minus",
    "tab\there",
];
/// What a person can type into a cell and mean.
const TYPED: [&str; 6] = [
    "Analyst",
    "a, \"b\"; c",
    "R&D <lab>",
    "Žofie 李",
    "007",
    "O'Hara",
];

pub struct Dice(fastrand::Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.0.usize(..end)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn shuffled<T>(&mut self, mut items: Vec<T>) -> Vec<T> {
        self.0.shuffle(&mut items);
        items
    }

    /// Each of `choices` with a chance of one in `count`.
    pub fn some<T: Clone>(&mut self, choices: &[T], count: usize) -> Vec<T> {
        let mut chosen = Vec::new();
        for choice in choices {
            if self.one_in(count) {
                chosen.push(choice.clone());
            }
        }
        chosen
    }

    pub fn awkward_text(&mut self) -> &'static str {
        self.pick(&AWKWARD)
    }

    pub fn typed_text(&mut self) -> &'static str {
        self.pick(&TYPED)
    }
}
