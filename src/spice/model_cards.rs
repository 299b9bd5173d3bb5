//! Finds and compiles the `.model` cards that elements use.

use super::MAX_NESTING;
use super::cards::Card;
use super::compiled::ModelCard;
use super::cursor::Cursor;
use super::devices::{self, Family};
use super::expand::{Context, Expander};
use super::library::Named;
use crate::error::Result;

fn model_type(name: &str) -> Option<(&'static str, &'static Family)> {
    devices::types(true).find(|(known, _)| *known == name)
}

impl<'a> Expander<'a> {
    /// The card of the model `name` as `instance` sees it, and the instance that holds it.
    pub fn find_model(&self, name: &str, instance: usize) -> Option<(usize, &'a Named<Card>)> {
        let scopes = &self.library.scopes;
        self.lineage(instance)
            .find_map(|owner| Some((owner, scopes[self.instances[owner].scope].models.get(name)?)))
    }

    fn model_text(&mut self, name: Cursor<'a>, instance: usize) -> Result<(usize, Cursor<'a>)> {
        let library = self.library;
        let Some((owner, named)) = self.find_model(name.rest(), instance) else {
            let scopes = self.lineage(instance).map(|at| &library.scopes[self.instances[at].scope]);
            if library.scopes[0].subcircuits.contains_key(name.rest()) {
                let message = format!("{} is a subcircuit, not a model", name.quoted());
                return Err(name.error(message).help("start the element's name with X"));
            }
            let known = scopes.flat_map(|scope| scope.models.keys()).map(String::as_str);
            return Err(self.undefined("model", name, known.collect()));
        };
        let text = library.cursor(&named.definition);
        let rival = named.rival.as_ref().map(|card| library.cursor(card));
        if let Some(rival) = rival.filter(|rival| rival.rest().trim() != text.rest().trim()) {
            let message =
                format!("model {} is defined twice, and the first is used", name.quoted());
            self.warn(rival, message, "remove one of the two cards");
        }
        Ok((owner, text))
    }

    /// Reads the name of the model that the element `element` uses, and gives its index.
    pub fn model(
        &mut self,
        element: Cursor<'a>,
        text: &mut Cursor<'a>,
        instance: usize,
    ) -> Result<usize> {
        if !text.has_more() || text.at_assignment() {
            let error = element.error(format!("{} names no model", element.quoted()));
            return Err(error.help("after its nodes, give the name of a `.model` card"));
        }
        let name = text.word();
        let (owner, card) = self.model_text(name, instance)?;
        let index = match self.model_index.get(&(owner, name.rest())) {
            Some(&index) => index,
            None => {
                let mut model = self.read_model(card, owner, 0)?;
                model.name = [&self.instances[owner].prefix, name.rest()].concat();
                for dispute in model.block.table.disputes {
                    if (dispute.arises)(model.block.view(&self.values.nominal)) {
                        self.assume(card, dispute.topic, dispute.choice);
                    }
                }
                self.models.push(model);
                self.model_index.insert((owner, name.rest()), self.models.len() - 1);
                self.models.len() - 1
            }
        };
        let letter = char::from(self.models[index].family.letter);
        if !element.rest().starts_with(letter) {
            let (model, letter) = (name.quoted(), letter.to_ascii_uppercase());
            return Err(name
                .error(format!("{model} is not a model for {}", element.quoted()))
                .help(format!("its type suits an element whose name starts with {letter}")));
        }
        Ok(index)
    }

    fn read_model(
        &mut self,
        mut text: Cursor<'a>,
        owner: usize,
        depth: usize,
    ) -> Result<ModelCard> {
        text.skip_separators();
        let location = text.location();
        let model = if text.eat("ako:") {
            let base = text.word();
            if depth > MAX_NESTING {
                let message = format!("model {} is derived from itself", base.quoted());
                return Err(base.error(message).help("point `ako:` at a complete model"));
            }
            let (base_owner, base_text) = self.model_text(base, owner)?;
            let model = self.read_model(base_text, base_owner, depth + 1)?;
            if !text.at_assignment() && model_type(text.peek_name()).is_some() {
                text.skip_separators();
                text.name();
            }
            ModelCard { location, ..model }
        } else {
            let start = text;
            let Some((kind, family @ Family { model: Some(table), .. })) = model_type(text.name())
            else {
                let written = start.until(&text);
                return Err(written
                    .error(format!("the model type `{}` is not supported", written.quoted()))
                    .help(format!("use one of {}", devices::list_types(true))));
            };
            ModelCard { name: String::new(), family, kind, block: self.block(table), location }
        };
        let at = Context { in_model: true, ..Context::of(owner) };
        self.read_fields(model.block, &mut text, at)?;
        Ok(model)
    }
}
