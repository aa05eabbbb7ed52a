//! Turns selectors into paths: `headList (sndPair (unConstrData context))` is `context.transaction`.

use super::phrase::{Form, Items, Kind, Operator, Phrase};
use super::{Composer, Type, TypeId, Variant};
use crate::ast::{Builtin, Constant, Data, Integer, descend};
use std::hash::{DefaultHasher, Hash, Hasher};

/// Where a V3 context has the purpose.
const PURPOSE: usize = 2;
/// How many tests of one tag are looked at.
const MOST_TAGS: usize = 64;

fn identity_of(whole: u64, part: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    (whole, part).hash(&mut hasher);
    hasher.finish()
}

impl<'p> Composer<'p> {
    /// Whether the tests passed so far leave this tag possible.
    fn allows(&self, identity: u64, tag: u64) -> bool {
        let known = self.tags.get(&identity).into_iter().flatten().take(MOST_TAGS);
        known.copied().all(|(tested, holds)| (tested == tag) == holds)
    }

    /// That of a redeemer depends on what is known of the purpose.
    fn type_of(&self, data: &Phrase<'p>) -> TypeId {
        let Kind::Data(id) = data.kind else { return TypeId::ANY };
        let Type::Own(_, choices) = self.vocabulary.get(id) else { return id };
        let possible = choices.iter().filter(|it| self.allows(self.purpose, it.0));
        let mut types = possible.map(|it| it.1).filter(|&it| it != TypeId::ANY);
        types.next().filter(|&first| types.all(|it| it == first)).unwrap_or(TypeId::ANY)
    }

    fn variants(&self, data: &Phrase<'p>) -> &'p [Variant] {
        if let Type::Sum(all) = self.vocabulary.get(self.type_of(data)) { all } else { &[] }
    }

    fn possible(&self, data: &Phrase<'p>) -> Vec<&'p Variant> {
        self.variants(data).iter().filter(|it| self.allows(data.identity, it.tag)).collect()
    }

    /// Whether it is a part of the context that the ledger builds.
    pub(super) fn is_ledgers(&self, phrase: &'p Phrase<'p>) -> bool {
        matches!(phrase.bare().kind, Kind::Data(id) if self.vocabulary.is_ledgers(id))
    }

    fn is_trusted(&self, data: &'p Phrase<'p>) -> bool {
        !self.variants(data).is_empty() && (self.trusts_schemas || self.is_ledgers(data))
    }

    /// Whether the type of what is tested rules this outcome out.
    pub fn is_impossible(&self, test: &Phrase<'p>, holds: bool) -> bool {
        matches!(test.kind, Kind::HasTag(data, tag) if self.is_trusted(data)
            && self.possible(data).iter().all(|it| (it.tag == tag) != holds))
    }

    /// For a test of a tag, the identity of its data, and the constructor that is left once the
    /// tests so far have been passed.
    pub fn conclusion(&self, test: &Phrase<'p>) -> Option<(u64, &'p Phrase<'p>)> {
        let Kind::HasTag(data, _) = test.kind else { return None };
        let [only] = self.possible(data)[..] else { return None };
        let is_said = self.tags.get(&data.identity)?.iter().any(|it| it.1);
        self.is(data, only)
            .filter(|_| is_said || self.is_trusted(data))
            .map(|it| (data.identity, it))
    }

    fn is(&self, data: &'p Phrase<'p>, variant: &Variant) -> Option<&'p Phrase<'p>> {
        let name = (!variant.name.is_empty()).then(|| self.word(self.name(&variant.name)))?;
        let form = Form::Infix(Operator::Is, [self.copy(data), name]);
        Some(self.phrase(form, Kind::HasTag(data, variant.tag)))
    }

    /// `tag` is that of `data`.
    pub(super) fn has_tag(
        &self,
        tag: &'p Phrase<'p>,
        data: &'p Phrase<'p>,
        wanted: u64,
    ) -> &'p Phrase<'p> {
        let variant = self.variants(data).iter().find(|it| it.tag == wanted);
        variant.and_then(|it| self.is(data, it)).unwrap_or_else(|| {
            let form = Form::Infix(Operator::Equal, [tag, self.word(&wanted.to_string())]);
            self.phrase(form, Kind::HasTag(data, wanted))
        })
    }

    /// Whether a test only checks how data is laid out: its number of fields, or its one constructor.
    pub fn is_of_layout(&self, test: &Phrase<'p>) -> bool {
        match (test.kind, test.form) {
            (Kind::HasTag(data, _), _) => self.variants(data).len() == 1,
            (_, Form::Infix(Operator::Equal, [list, _])) => {
                let list = if let Kind::Rest(whole, _) = list.kind { whole } else { list };
                matches!(list.kind, Kind::Items(Items::Fields(_) | Items::Tuple(_)))
            }
            _ => false,
        }
    }

    /// What stays true of a variable of a loop, given what it starts as.
    pub fn in_any_round(&self, first: Kind<'p>) -> Kind<'p> {
        match first {
            Kind::Rest(list, _) => self.in_any_round(list.kind),
            Kind::Data(_) | Kind::Entry(_) | Kind::Boolean => first,
            Kind::Items(Items::Data(_) | Items::Entries(_)) => first,
            _ => Kind::Unknown,
        }
    }

    fn path(&self, whole: &'p Phrase<'p>, selector: &str, kind: Kind<'p>) -> &'p Phrase<'p> {
        let is_path = matches!(whole.form, Form::Path(..) | Form::Variable(_));
        let shown = if is_path { self.copy(whole) } else { whole };
        let form = Form::Path(shown, self.bump.alloc_str(selector));
        let identity = identity_of(whole.identity, selector);
        self.bump.alloc(Phrase { form, kind, identity, origins: None })
    }

    /// A builtin of one argument, if it has a better form than a call.
    pub(super) fn select(
        &mut self,
        builtin: Builtin,
        of: &'p Phrase<'p>,
    ) -> Option<&'p Phrase<'p>> {
        use Builtin::*;
        let converted = |kind| Some(self.phrase(Form::Converted(builtin, of), kind));
        let id = self.type_of(of);
        match (builtin, of.kind, self.vocabulary.get(id)) {
            (UnConstrData, ..) => {
                Some(self.phrase(self.named_call(builtin.name(), &[of]).form, Kind::Opened(of)))
            }
            (UnIData, _, Type::Integer) | (UnBData, _, Type::Bytes) => converted(Kind::Unknown),
            (UnListData, _, &Type::List(item)) => converted(Kind::Items(Items::Data(item))),
            (UnListData, _, Type::Tuple(_)) => converted(Kind::Items(Items::Tuple(id))),
            (UnMapData, _, &Type::Map(entry)) => converted(Kind::Items(Items::Entries(entry))),
            (FstPair, Kind::Opened(data), _) => Some(self.path(data, ".tag", Kind::Tag(data))),
            (SndPair, Kind::Opened(data), _) => {
                Some(self.path(data, ".fields", Kind::Items(Items::Fields(data))))
            }
            (FstPair, Kind::Entry([key, _]), _) => Some(self.path(of, ".key", Kind::Data(key))),
            (SndPair, Kind::Entry([_, it]), _) => Some(self.path(of, ".value", Kind::Data(it))),
            (FstPair, ..) => Some(self.path(of, ".first", Kind::Unknown)),
            (SndPair, ..) => Some(self.path(of, ".second", Kind::Unknown)),
            (HeadList, Kind::Rest(list, position), _) => Some(self.item(list, position)),
            (HeadList, ..) => Some(self.item(of, 0)),
            (TailList, ..) => Some(self.rest(of, 1)),
            (NullList, ..) => {
                let form = Form::Infix(Operator::Equal, [of, self.word("[]")]);
                Some(self.phrase(form, Kind::Boolean))
            }
            _ => None,
        }
    }

    pub(super) fn rest(&self, list: &'p Phrase<'p>, dropped: usize) -> &'p Phrase<'p> {
        let (list, start) = match list.kind {
            Kind::Rest(whole, start) => (whole, start.saturating_add(dropped)),
            _ => (list, dropped),
        };
        self.path(list, &format!("[{start}..]"), Kind::Rest(list, start))
    }

    fn item(&mut self, list: &'p Phrase<'p>, position: usize) -> &'p Phrase<'p> {
        let kind = match list.kind {
            Kind::Items(Items::Data(id)) => Kind::Data(id),
            Kind::Items(Items::Entries(entry)) => Kind::Entry(entry),
            Kind::Items(Items::Tuple(id)) => match self.vocabulary.get(id) {
                Type::Tuple(items) => {
                    items.get(position).map_or(Kind::Unknown, |&it| Kind::Data(it))
                }
                _ => Kind::Unknown,
            },
            Kind::Items(Items::Fields(data)) => return self.field(list, data, position),
            _ => Kind::Unknown,
        };
        self.path(list, &format!("[{position}]"), kind)
    }

    /// It has a name if all the constructors that it can come from agree on one.
    fn field(
        &mut self,
        fields: &'p Phrase<'p>,
        data: &'p Phrase<'p>,
        position: usize,
    ) -> &'p Phrase<'p> {
        let possible = self.possible(data);
        let mut found = possible.iter().filter_map(|it| match &it.fields[..] {
            [(name, id)] if name.is_empty() && position == 0 => Some(("value", *id)),
            all => all.get(position).map(|(name, id)| (&**name, *id)),
        });
        let field = found.next().filter(|first| found.all(|it| it == *first));
        let kind = match (field, data.kind) {
            (Some((_, id)), _) => Kind::Data(id),
            (_, Kind::Made(_, made)) => {
                made.get(position).map_or(Kind::Unknown, |it| self.in_any_round(it.kind))
            }
            _ => Kind::Unknown,
        };
        let own = field.map(|it| self.vocabulary.get(it.1));
        let form = match (own, field.filter(|it| !it.0.is_empty())) {
            (Some(&Type::Own(name, _)), _) => {
                if name == "redeemer" {
                    self.purpose = identity_of(data.identity, PURPOSE);
                }
                Form::Word(name)
            }
            (_, Some((name, _))) => self.path(data, &format!(".{}", self.name(name)), kind).form,
            _ => self.path(fields, &format!("[{position}]"), kind).form,
        };
        let identity = identity_of(data.identity, position);
        self.bump.alloc(Phrase { form, kind, identity, origins: None })
    }

    /// Data that is made, with the constructors' names in the type of what it is compared with.
    pub(super) fn as_type_of(&self, made: &'p Phrase<'p>, other: &Phrase<'p>) -> &'p Phrase<'p> {
        self.as_type(made, self.type_of(other))
    }

    fn as_type(&self, made: &'p Phrase<'p>, id: TypeId) -> &'p Phrase<'p> {
        let (tag, fields) = match (made.form, made.kind) {
            (Form::Call(..), Kind::Made(tag, fields)) => (tag, fields),
            (Form::Constant(Constant::Data(Data::Constr(Integer::Small(tag @ 0..), []))), _) => {
                (tag.unsigned_abs(), &[][..])
            }
            _ => return made,
        };
        let Type::Sum(variants) = self.vocabulary.get(id) else { return made };
        let fits =
            |it: &&Variant| (it.tag, it.fields.len()) == (tag, fields.len()) && !it.name.is_empty();
        let Some(variant) = variants.iter().find(fits) else { return made };
        let typed = fields.iter().zip(&variant.fields);
        let fields: Vec<_> =
            typed.map(|(&it, field)| descend(|| self.as_type(it, field.1))).collect();
        let form = self.named_call(self.name(&variant.name), &fields).form;
        self.bump.alloc(Phrase { form, kind: Kind::Data(id), ..*made })
    }
}
