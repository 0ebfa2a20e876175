//! The faults that can be put into a statement, and the seeded choice among them.

use std::fmt;

use fastrand::Rng;

use crate::verilog::{Code, Site, Statement};

const SEED: u64 = 1;

/// Each operator, and the one that it is mistaken for.
const OPERATORS: [(&str, &str); 17] = [
    (" && ", " || "),
    (" || ", " && "),
    (" == ", " != "),
    (" != ", " == "),
    (" < ", " <= "),
    (" <= ", " < "),
    (" > ", " >= "),
    (" >= ", " > "),
    (" + ", " - "),
    (" - ", " + "),
    (" * ", " + "),
    (" & ", " | "),
    (" | ", " & "),
    (" ^ ", " | "),
    (" << ", " >> "),
    (" >> ", " << "),
    ("~", ""),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// One operator is another.
    Operator,
    /// A condition is always true, or never.
    Condition,
    /// An assignment is left out.
    Omission,
    /// The lowest bit of a constant is flipped.
    Constant,
    /// One bit that is assigned is always 0, or always 1.
    StuckBit,
}

const KINDS: [Kind; 5] = [Kind::Operator, Kind::Condition, Kind::Omission, Kind::Constant, Kind::StuckBit];

#[derive(Clone, Debug)]
pub struct Mutation {
    pub site: Site,
    /// What stands for the statement's expression, or `None` if the statement is left out.
    pub expression: Option<String>,
    kind: Kind,
    summary: String,
}

/// Its name in `survivors.toml`.
impl fmt::Display for Mutation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Site { module, code, occurrence } = &self.site;
        match code {
            Code::Assignment { target, value } => write!(formatter, "{module}: {target} = {value}")?,
            Code::Condition(condition) => write!(formatter, "{module}: if ({condition})")?,
        }
        if *occurrence > 1 {
            write!(formatter, " #{occurrence}")?;
        }
        write!(formatter, " -> {}", self.summary)
    }
}

/// Random numbers that depend on nothing but the seed and `name`.
fn dice(name: &str) -> Rng {
    Rng::with_seed(SEED << u32::BITS | u64::from(crc32fast::hash(name.as_bytes())))
}

/// Where `expression` has a number or an enum's variant.
fn constants(expression: &str) -> impl Iterator<Item = (usize, &str)> {
    let words = expression.split(|letter: char| !(letter.is_ascii_alphanumeric() || "_'".contains(letter)));
    let placed = words.scan(0, |at, word| Some((std::mem::replace(at, *at + word.len() + 1), word)));
    placed.filter(|(_, word)| word.contains('\'') || word.starts_with(char::is_uppercase))
}

fn mutations(Statement { site, width, overrides, .. }: &Statement) -> Vec<Mutation> {
    let (Code::Assignment { value: old, .. } | Code::Condition(old)) = &site.code;
    let mut all = Vec::new();
    let mut add =
        |kind, expression, summary| all.push(Mutation { site: site.clone(), expression, kind, summary });

    let operators = OPERATORS.iter().flat_map(|&(from, to)| {
        old.match_indices(from).map(move |(at, _)| (Kind::Operator, at, from, to.to_owned()))
    });
    let constants = constants(old).map(|(at, word)| (Kind::Constant, at, word, format!("({word} ^ 1'b1)")));
    // What is in square brackets picks a struct's field, and is rust-hdl's own.
    let is_ours = |at: usize| old[..at].matches('[').count() == old[..at].matches(']').count();
    for (kind, at, from, to) in operators.chain(constants).filter(|change| is_ours(change.1)) {
        let new = format!("{}{to}{}", &old[..at], &old[at + from.len()..]);
        add(kind, Some(new.clone()), new);
    }
    if let Code::Condition(_) = site.code {
        add(Kind::Condition, Some("1'b1".into()), "always".into());
        add(Kind::Condition, Some("1'b0".into()), "never".into());
        return all;
    }
    if *overrides {
        add(Kind::Omission, None, "left out".into());
    }
    // A constant's bit is stuck already.
    if self::constants(old).all(|(_, word)| word != old) {
        let bit = dice(old).usize(..*width);
        add(Kind::StuckBit, Some(format!("({old}) | ({width}'h1 << {bit})")), format!("bit {bit} is 1"));
        add(Kind::StuckBit, Some(format!("({old}) & ~({width}'h1 << {bit})")), format!("bit {bit} is 0"));
    }
    all
}

/// `count` mutations of statements that all differ in shape, the kinds taking turns. Each draws its own lot, so an edit of the RTL
/// changes few of them.
pub fn choose<'a>(statements: impl Iterator<Item = &'a Statement>, count: usize) -> Vec<Mutation> {
    let mut candidates: Vec<_> = statements.flat_map(mutations).collect();
    candidates.sort_by_cached_key(|mutation| dice(&mutation.to_string()).u64(..));
    let mut chosen = Vec::new();
    for kind in KINDS.into_iter().cycle() {
        if chosen.len() == count || candidates.is_empty() {
            break;
        }
        let Some(mutation) = candidates.iter().find(|mutation| mutation.kind == kind).cloned() else {
            continue;
        };
        let shape = mutation.site.shape();
        candidates.retain(|other| other.site.shape() != shape);
        chosen.push(mutation);
    }
    chosen
}
