//! The modules of a design's Verilog, and which of them contains which.

use std::collections::BTreeMap;

use crate::verilog::SELECTOR;

/// Each module's text, by its name.
pub struct Hierarchy(BTreeMap<String, String>);

impl Hierarchy {
    /// The modules lose the design's `name`, so that those which two designs share have one text.
    pub fn new(verilog: &str, name: &str) -> Self {
        let verilog = verilog.replace(name, "unit");
        let named = verilog.split_inclusive("endmodule").filter_map(|text| {
            let text = &text[text.find("module ")?..];
            Some((text["module ".len()..].split_once('(')?.0.to_owned(), text.to_owned()))
        });
        Self(named.collect())
    }

    pub fn module_with(&self, mutant: usize) -> Option<&str> {
        let switches = [format!("mutant == {mutant})"), format!("mutant == {mutant} ?")];
        let has_switch = |text: &str| switches.iter().any(|switch| text.contains(switch));
        self.0.iter().find_map(|(name, text)| has_switch(text).then_some(name.as_str()))
    }

    /// One for each instance.
    pub fn children(&self, module: &str) -> impl Iterator<Item = &str> {
        let first_words = self.0[module].lines().filter_map(|line| line.split_whitespace().next());
        first_words.filter(|word| self.0.contains_key(*word))
    }

    pub fn parents<'a>(&'a self, module: &'a str) -> impl Iterator<Item = &'a str> {
        self.0.keys().map(String::as_str).filter(move |parent| self.children(parent).any(|it| it == module))
    }

    pub fn contains(&self, outer: &str, inner: &str) -> bool {
        outer == inner || self.children(outer).any(|child| self.contains(child, inner))
    }

    /// Its lines of Verilog, with those of every instance within it.
    pub fn size(&self, module: &str) -> usize {
        self.0[module].lines().count() + self.children(module).map(|child| self.size(child)).sum::<usize>()
    }

    pub fn is_ram(&self, module: &str) -> bool {
        self.0[module].contains(" [0:")
    }

    pub fn has_several_clocks(&self, module: &str) -> bool {
        let is_clock = |line: &&str| line.trim_start().starts_with("input ") && line.ends_with("clock;");
        self.0[module].lines().filter(is_clock).count() > 1
    }

    /// The Verilog of `top` and all within it. A module that is not `open` keeps only its ports. `MUTANT` is a macro for
    /// the number of the mutant that is on.
    pub fn excerpt(&self, top: &str, is_open: impl Fn(&str) -> bool) -> String {
        let is_port = |line: &&str| {
            ["module ", "input ", "output "].iter().any(|start| line.trim_start().starts_with(start))
        };
        let (mut texts, mut waiting) = (BTreeMap::new(), vec![top]);
        while let Some(module) = waiting.pop() {
            texts.entry(module).or_insert_with(|| {
                let text = self.0[module].replace(SELECTOR, " localparam mutant = `MUTANT;");
                if module == top || is_open(module) {
                    waiting.extend(self.children(module));
                    text + "\n"
                } else {
                    let ports = Vec::from_iter(text.lines().filter(is_port)).join("\n");
                    format!("(* blackbox *) {ports}\nendmodule\n")
                }
            });
        }
        texts.into_values().collect()
    }
}
